//! The variables in scope, as a persistent stack that closures share.

use std::rc::Rc;

use atr_vm::limits::with_stack;

use super::atom::Var;
use super::function::Value;

#[derive(Clone)]
pub(super) enum Binding {
    Value(Value),
    /// A `letrec`'s name after its `in`.
    Letrec(Value),
    /// A recursive function in its own body, by the name of its first parameter.
    Itself(Var),
}

/// Myers's random-access stack: a lookup follows a logarithmic number of links.
#[derive(Clone, Default)]
pub(super) struct Scope(Option<Rc<Node>>);

struct Node {
    binding: Binding,
    height: usize,
    outer: Scope,
    /// A scope further out, at a distance of the form `2ᵏ − 1`.
    jump: Scope,
}

impl Scope {
    pub fn with(&self, binding: Binding) -> Scope {
        let (first, second) = (self.jump(), self.jump().jump());
        let is_doubled = self.height() - first.height() == first.height() - second.height();
        let jump = if is_doubled { second } else { self }.clone();
        Scope(Some(Rc::new(Node { binding, height: self.height() + 1, outer: self.clone(), jump })))
    }

    /// The variable with this de Bruijn index.
    pub fn get(&self, index: u32) -> &Binding {
        let (mut scope, wanted) = (self, self.height() - index as usize);
        loop {
            let node = scope.0.as_deref().expect("the verifier checks indices");
            if node.height == wanted {
                return &node.binding;
            }
            scope = if node.jump.height() >= wanted { &node.jump } else { &node.outer };
        }
    }

    fn height(&self) -> usize {
        self.0.as_ref().map_or(0, |node| node.height)
    }

    fn jump(&self) -> &Scope {
        self.0.as_ref().map_or(self, |node| &node.jump)
    }
}

impl Drop for Scope {
    fn drop(&mut self) {
        if let Some(last) = self.0.take().and_then(Rc::into_inner) {
            with_stack(|| drop(last));
        }
    }
}
