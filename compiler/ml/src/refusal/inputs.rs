//! Small arguments for a function of the IR, made from its types.

use std::collections::HashMap;

use crate::ir::{DatatypeId, FunctionId, Program, Type, Value, Var};

/// The nodes of a value that is inside a node of another datatype, such as a row of a matrix.
const INNER_SIZE: usize = 2;

/// How the numbers in a value follow one another.
#[derive(Clone, Copy)]
pub(super) enum Order {
    Ascending,
    Descending,
    Equal,
}

impl Order {
    pub const ALL: [Order; 3] = [Order::Ascending, Order::Descending, Order::Equal];
}

pub(super) struct Inputs<'p> {
    program: &'p Program,
    /// A value of each datatype that has one.
    smallest: HashMap<DatatypeId, Value>,
}

impl<'p> Inputs<'p> {
    pub fn new(program: &'p Program) -> Self {
        let mut inputs = Inputs { program, smallest: HashMap::new() };
        loop {
            let known = inputs.smallest.len();
            for (id, datatype) in program.datatypes.iter() {
                let built = datatype.constructors.iter().enumerate().find_map(|(index, it)| {
                    let fields = it.fields.iter().map(|&ty| inputs.value(ty, 0, &mut || 1));
                    Some(Value::construct(index, fields.collect::<Option<_>>()?))
                });
                if let Some(value) = built {
                    inputs.smallest.entry(id).or_insert(value);
                }
            }
            if inputs.smallest.len() == known {
                return inputs;
            }
        }
    }

    /// A number is `size` itself, and any other argument has so many nodes.
    pub fn arguments(&self, function: FunctionId, size: usize, order: Order) -> Option<Vec<Value>> {
        let argument = |&param: &Var| {
            let mut count = 0;
            let mut next = || {
                count += 1;
                match order {
                    Order::Ascending => count,
                    Order::Descending => (4 * size).saturating_sub(count),
                    Order::Equal => 1,
                }
            };
            match self.program.variables[param].ty {
                Type::Int => Some(Value::number(size)),
                ty => self.value(ty, size, &mut next),
            }
        };
        self.program.functions[function].params.iter().map(argument).collect()
    }

    fn value(&self, ty: Type, nodes: usize, next: &mut dyn FnMut() -> usize) -> Option<Value> {
        let id = match ty {
            Type::Int => return Some(Value::number(next())),
            Type::Char => return Some(Value::number(usize::from(b'a') + next() % 26)),
            Type::Data(id) => id,
        };
        let own_fields = |fields: &[Type]| fields.iter().filter(|&&field| field == ty).count();
        let constructors = self.program.datatypes[id].constructors.iter().enumerate();
        let largest = constructors.max_by_key(|(_, it)| (own_fields(&it.fields), it.fields.len()));
        let Some((index, constructor)) = largest.filter(|_| nodes > 0) else {
            return self.smallest.get(&id).cloned();
        };
        let (mut left, mut shares) = (nodes - 1, own_fields(&constructor.fields));
        let inner = if shares == 0 { left } else { INNER_SIZE.min(left) };
        let fields = constructor.fields.iter().map(|&field| {
            if field != ty {
                return self.value(field, inner, next);
            }
            let share = left / shares;
            (left, shares) = (left - share, shares - 1);
            self.value(field, share, next)
        });
        Some(Value::construct(index, fields.collect::<Option<_>>()?))
    }
}
