//! A program in direct style, as one would write it by hand in a language with first-class
//! functions: saturated calls, recursions lifted to the top level, and one charge for each branch.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use atr_vm::Word;

/// Unique in its module.
pub type Name = Rc<str>;

#[derive(Default)]
pub struct Module {
    pub constants: Vec<(Name, Word)>,
    /// Each comes after those that it calls. The last is the entry.
    pub functions: Vec<Function>,
}

pub struct Function {
    pub name: Name,
    /// A recursion takes its clock, an integer, first, and the variables that it captures last.
    pub params: Vec<Name>,
    pub body: Block,
}

#[derive(Clone)]
pub struct Block {
    pub statements: Vec<Statement>,
    pub result: Compute,
}

#[derive(Clone)]
pub enum Statement {
    Let(Name, Compute),
    Charge(Cost),
}

#[derive(Clone)]
pub enum Compute {
    Value(Expr),
    Call(Name, Vec<Expr>),
    If(Condition, Box<Block>, Box<Block>),
    Closure(Vec<Name>, Box<Block>),
}

/// Takes constant time, and charges nothing.
#[derive(Clone, PartialEq)]
pub enum Expr {
    Var(Name),
    Empty,
    /// The constant's name, and its length.
    Constant(Name, usize),
    Destr(Box<Expr>),
    /// These bits, in front of a variable or a constant.
    Cons(Vec<bool>, Box<Expr>),
    /// `"0"` if the condition holds, else ε.
    Truth(Box<Condition>),
    /// A word if it is no longer than the second length, else ε. The first length is its own.
    Down(Box<Expr>, Sum, Sum),
    Integer(Sum),
}

#[derive(Clone, PartialEq)]
pub enum Condition {
    NotEmpty(Expr),
    StartsWith(Expr, bool),
    AtMost(Sum, Sum),
}

/// An integer: a variable part, if any, and a constant.
#[derive(Clone, PartialEq)]
pub struct Sum(pub Option<Quantity>, pub usize);

#[derive(Clone, PartialEq)]
pub enum Quantity {
    Length(Name),
    Clock(Name),
}

#[derive(Clone, Default)]
pub struct Cost {
    pub fixed: u64,
    pub by_length: BTreeMap<Name, Rate>,
}

/// `per_bit` times a word's length, or `if_empty` for ε.
#[derive(Clone, Copy, Default)]
pub struct Rate {
    pub per_bit: u64,
    pub if_empty: u64,
}

impl Block {
    /// Visits every `Compute` in the block, outermost first.
    pub fn for_each_compute(&mut self, visit: &mut impl FnMut(&mut Compute)) {
        let bound = self.statements.iter_mut().filter_map(|statement| match statement {
            Statement::Let(_, compute) => Some(compute),
            Statement::Charge(_) => None,
        });
        for compute in bound.chain([&mut self.result]) {
            visit(compute);
            match compute {
                Compute::If(_, then, otherwise) => {
                    then.for_each_compute(visit);
                    otherwise.for_each_compute(visit);
                }
                Compute::Closure(_, body) => body.for_each_compute(visit),
                Compute::Value(_) | Compute::Call(..) => {}
            }
        }
    }

    pub fn ends_in_call_of(&self, function: &Name) -> bool {
        match &self.result {
            Compute::Call(callee, _) => callee == function,
            Compute::If(_, then, otherwise) => {
                then.ends_in_call_of(function) || otherwise.ends_in_call_of(function)
            }
            Compute::Value(_) | Compute::Closure(..) => false,
        }
    }

    /// The variables and functions that the block uses and does not bind.
    pub fn free_names(&self) -> BTreeSet<Name> {
        self.statements.iter().rfold(self.result.free_names(), |mut names, statement| {
            match statement {
                Statement::Let(name, compute) => {
                    names.remove(name);
                    names.extend(compute.free_names());
                }
                Statement::Charge(cost) => names.extend(cost.by_length.keys().cloned()),
            }
            names
        })
    }
}

impl Compute {
    fn free_names(&self) -> BTreeSet<Name> {
        match self {
            Compute::Value(expr) => expr.names().into_iter().collect(),
            Compute::Call(callee, args) => {
                args.iter().flat_map(Expr::names).chain([callee.clone()]).collect()
            }
            Compute::If(condition, then, otherwise) => {
                let branches = then.free_names().into_iter().chain(otherwise.free_names());
                branches.chain(condition.names()).collect()
            }
            Compute::Closure(params, body) => {
                body.free_names().into_iter().filter(|name| !params.contains(name)).collect()
            }
        }
    }
}

impl Expr {
    fn names(&self) -> Vec<Name> {
        match self {
            Expr::Var(name) => vec![name.clone()],
            Expr::Empty | Expr::Constant(..) => Vec::new(),
            Expr::Destr(word) | Expr::Cons(_, word) => word.names(),
            Expr::Truth(condition) => condition.names(),
            Expr::Down(word, _, bound) => [word.names(), bound.names()].concat(),
            Expr::Integer(sum) => sum.names(),
        }
    }

    /// The length of a variable, a constant, or bits in front of one.
    pub fn length(&self) -> Option<Sum> {
        match self {
            Expr::Var(name) => Some(Sum(Some(Quantity::Length(name.clone())), 0)),
            Expr::Empty => Some(Sum(None, 0)),
            Expr::Constant(_, length) => Some(Sum(None, *length)),
            Expr::Cons(bits, word) => word.length().map(|length| length.plus(bits.len())),
            _ => None,
        }
    }
}

impl Condition {
    fn names(&self) -> Vec<Name> {
        match self {
            Condition::NotEmpty(word) | Condition::StartsWith(word, _) => word.names(),
            Condition::AtMost(left, right) => [left.names(), right.names()].concat(),
        }
    }
}

impl Sum {
    pub fn plus(self, more: usize) -> Sum {
        Sum(self.0, self.1 + more)
    }

    fn names(&self) -> Vec<Name> {
        self.0.iter().map(|(Quantity::Length(name) | Quantity::Clock(name))| name.clone()).collect()
    }
}
