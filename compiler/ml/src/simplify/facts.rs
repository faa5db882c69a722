//! What is known of variables at a point, from their definitions and from the tests on the way.

use std::collections::HashMap;

use num_bigint::BigInt;

use crate::ir::{Type, Var};

#[derive(Clone)]
pub(super) enum Fact {
    Number(BigInt),
    NotZero,
    /// Its constructor and fields.
    Built(usize, Vec<Var>),
    /// It says whether that variable is this literal.
    Compares(Var, Literal),
}

#[derive(Clone, PartialEq)]
pub(super) enum Literal {
    Number(BigInt),
    /// One without fields.
    Constructor(usize),
}

type Construction = (Type, usize, Vec<Var>);

enum Change {
    Fact(Var, Option<Fact>),
    Holder(Construction),
}

#[derive(Default)]
pub(super) struct Facts {
    facts: HashMap<Var, Fact>,
    /// A variable that holds each value with fields.
    holders: HashMap<Construction, Var>,
    trail: Vec<Change>,
}

impl Facts {
    pub fn of(&self, var: Var) -> Option<&Fact> {
        self.facts.get(&var)
    }

    pub fn literal(&self, var: Var) -> Option<Literal> {
        match self.of(var)? {
            Fact::Number(number) => Some(Literal::Number(number.clone())),
            Fact::Built(index, fields) if fields.is_empty() => Some(Literal::Constructor(*index)),
            _ => None,
        }
    }

    pub fn holder(&self, ty: Type, constructor: usize, fields: &[Var]) -> Option<Var> {
        self.holders.get(&(ty, constructor, fields.to_vec())).copied()
    }

    pub fn learn(&mut self, var: Var, ty: Type, fact: Fact) {
        if let Fact::Built(constructor, fields) = &fact
            && !fields.is_empty()
        {
            self.holders.insert((ty, *constructor, fields.clone()), var);
            self.trail.push(Change::Holder((ty, *constructor, fields.clone())));
        }
        self.trail.push(Change::Fact(var, self.facts.insert(var, fact)));
    }

    /// A point to [`Facts::forget_since`].
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn forget_since(&mut self, mark: usize) {
        for change in self.trail.drain(mark..).rev() {
            match change {
                Change::Fact(var, Some(before)) => drop(self.facts.insert(var, before)),
                Change::Fact(var, None) => drop(self.facts.remove(&var)),
                Change::Holder(construction) => drop(self.holders.remove(&construction)),
            }
        }
    }
}
