//! The evaluator's values. Nothing here recurses on the native stack, so a list may be long.

use std::collections::HashSet;
use std::rc::Rc;

use num_bigint::BigInt;

/// What a variable holds.
#[derive(Clone)]
pub enum Value {
    /// An integer or a character.
    Number(Rc<BigInt>),
    /// A constructor without fields.
    Leaf(usize),
    Node(Rc<Node>),
}

/// A constructor with fields.
pub struct Node {
    constructor: usize,
    fields: Vec<Value>,
}

impl Value {
    pub fn number(number: impl Into<BigInt>) -> Value {
        Value::Number(Rc::new(number.into()))
    }

    pub fn construct(constructor: usize, fields: Vec<Value>) -> Value {
        if fields.is_empty() {
            return Value::Leaf(constructor);
        }
        Value::Node(Rc::new(Node { constructor, fields }))
    }

    /// The list of elements that have these parts.
    pub fn list(elements: impl DoubleEndedIterator<Item = Vec<Value>>) -> Value {
        elements.rfold(Value::Leaf(0), |tail, mut fields| {
            fields.push(tail);
            Value::construct(1, fields)
        })
    }

    pub fn as_number(&self) -> Option<&BigInt> {
        match self {
            Value::Number(number) => Some(number),
            _ => None,
        }
    }

    /// Its constructor and fields.
    pub fn as_data(&self) -> Option<(usize, &[Value])> {
        match self {
            Value::Number(_) => None,
            Value::Leaf(constructor) => Some((*constructor, &[])),
            Value::Node(node) => Some((node.constructor, &node.fields)),
        }
    }

    /// Spends fuel for each pair of nodes, as shared ones can be met exponentially often. Gives
    /// nothing if the fuel runs out.
    pub(super) fn equals(&self, other: &Value, fuel: &mut u64) -> Option<bool> {
        let (mut pair, mut pending) = ((self, other), Vec::new());
        loop {
            match pair {
                (Value::Number(a), Value::Number(b)) if a == b => {
                    *fuel = fuel.checked_sub(a.bits() / 64)?;
                }
                (Value::Leaf(a), Value::Leaf(b)) if a == b => {}
                (Value::Node(a), Value::Node(b)) if Rc::ptr_eq(a, b) => {}
                (Value::Node(a), Value::Node(b)) if a.constructor == b.constructor => {
                    *fuel = fuel.checked_sub(1)?;
                    pending.extend(a.fields.iter().zip(&b.fields).rev());
                }
                _ => return Some(false),
            }
            let Some(next) = pending.pop() else { return Some(true) };
            pair = next;
        }
    }

    /// The bytes that it holds, apart from its fields' own.
    pub(super) fn own_bytes(&self) -> usize {
        const COUNTS: usize = 2 * size_of::<usize>();
        match self {
            Value::Number(number) => COUNTS + size_of::<BigInt>() + number.bits() as usize / 8,
            Value::Leaf(_) => 0,
            Value::Node(node) => COUNTS + size_of::<Node>() + size_of_val(&node.fields[..]),
        }
    }

    /// The bytes that these hold, with what they share counted once.
    pub(super) fn reachable_bytes<'v>(roots: impl Iterator<Item = &'v Value>) -> usize {
        let (mut bytes, mut pending, mut seen) = (0, Vec::new(), HashSet::new());
        for root in roots {
            pending.push(root);
            while let Some(value) = pending.pop() {
                let (owners, address, fields) = match value {
                    Value::Number(n) => (Rc::strong_count(n), Rc::as_ptr(n).addr(), &[][..]),
                    Value::Node(n) => (Rc::strong_count(n), Rc::as_ptr(n).addr(), &n.fields[..]),
                    Value::Leaf(_) => continue,
                };
                if owners == 1 || seen.insert(address) {
                    bytes += value.own_bytes();
                    pending.extend(fields);
                }
            }
        }
        bytes
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Value) -> bool {
        self.equals(other, &mut { u64::MAX }) == Some(true)
    }
}

impl std::fmt::Debug for Value {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        atr_vm::limits::with_stack(|| match self {
            Value::Number(number) => write!(f, "{number}"),
            Value::Leaf(constructor) => write!(f, "#{constructor}"),
            Value::Node(node) => write!(f, "#{}{:?}", node.constructor, node.fields),
        })
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        while let Some(field) = self.fields.pop() {
            if let Value::Node(node) = field
                && let Some(mut node) = Rc::into_inner(node)
            {
                self.fields.append(&mut node.fields);
            }
        }
    }
}
