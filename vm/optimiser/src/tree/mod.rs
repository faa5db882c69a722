//! Lowered code as the passes see it: a first-order tree over registers, with explicit charges.
//!
//! A register is written once on any path through a round of its loop. Exclusive branches may
//! write the same one, so code can be copied into both without renaming.

mod automaton;
mod charge;
mod evaluation;
mod kernel;
mod listing;
mod view;

use std::collections::{BTreeMap, BTreeSet};
use std::slice;

use atr_vm::{DefId, Pc, Symbol};

use super::optimisation::Optimisation;

pub(crate) use automaton::{Automaton, Input, Letter, MOST_STATES, Round, Rounds, rank};
pub(crate) use charge::{Charge, Summand};
pub(crate) use evaluation::Evaluation;
pub(crate) use kernel::{Kernel, Results};
pub(crate) use view::{Reg, Test, View};

/// The code of one recursion, with all that it calls.
pub(crate) struct Unit {
    /// The root comes last. A function calls only earlier ones, so none is entered twice at once.
    pub functions: Vec<Function>,
    /// Constants too long for a view, by the instruction that holds them.
    pub constants: BTreeMap<Pc, Reg>,
    pub ledger: Ledger,
}

/// What all passes write to.
pub(crate) struct Ledger {
    pub registers: u32,
    pub applied: BTreeSet<Optimisation>,
}

impl Ledger {
    pub fn fresh(&mut self) -> Reg {
        self.registers += 1;
        Reg(self.registers - 1)
    }

    pub fn note(&mut self, optimisation: Optimisation) {
        self.applied.insert(optimisation);
    }
}

pub(crate) struct Function {
    pub definition: DefId,
    pub params: Vec<Reg>,
    pub body: Block,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Block {
    pub statements: Vec<Statement>,
    pub end: End,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Statement {
    Charge(Charge),
    /// Notes that the clock of this `crec` has run out. Under a guard, the word is its first
    /// argument.
    CutOff(Pc, View),
    /// Notes that the `down` at this place has dropped the first word, as the second is shorter.
    Dropped(Pc, [View; 2]),
    Let(Reg, Value),
    Kernel(Box<Kernel>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Value {
    View(View),
    /// What either arm yields.
    Branch(Box<Branch>),
    Loop(Box<Loop>),
    /// What the innermost loop yields from these arguments, one tick later. It goes to the register
    /// that the loop's own result does. `saved` has the registers that must outlast the call.
    Recur {
        arguments: Vec<View>,
        saved: Vec<Reg>,
    },
    /// The function with this index.
    Call(usize, Vec<View>),
    Ask(Symbol, Vec<View>),
    /// The bits of the first word from last to first, and then the second word.
    Reversed(View, View),
    /// The first word, and then the second.
    Joined(View, View),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum End {
    Yield(View),
    Branch(Box<Branch>),
    /// Starts the innermost loop's next round. It never stands inside a [`Statement`] of that loop.
    Again(Vec<View>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Branch {
    pub test: Test,
    /// For when the test holds, and for when it fails.
    pub arms: [Block; 2],
}

/// A recursion.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Loop {
    pub crec: Pc,
    /// Has a length but no bits: that of `start` in the first round, and one more in each after.
    pub clock: Reg,
    pub start: View,
    pub params: Vec<Reg>,
    pub first_values: Vec<View>,
    /// Whether later code reads the last values of its parameters. It then has no [`Value::Recur`].
    pub is_outlived: bool,
    pub body: Block,
}

impl Default for End {
    fn default() -> Self {
        End::Yield(View::EMPTY)
    }
}

impl From<End> for Block {
    fn from(end: End) -> Self {
        Block { statements: Vec::new(), end }
    }
}

impl Branch {
    pub fn new(test: Test, then: Block, otherwise: Block) -> Box<Branch> {
        Box::new(Branch { test, arms: [then, otherwise] })
    }

    /// The two words that this chooses between, if it does nothing else.
    pub fn choice(&self) -> Option<[View; 2]> {
        Some([self.arms[0].plain_result()?, self.arms[1].plain_result()?])
    }

    /// Whether this is one instruction, with no jump.
    pub fn is_operation(&self) -> bool {
        self.choice().is_some() || self.checked_down().is_some()
    }

    /// The place, the word and the bound, if this is a `down` that reports drops and no more.
    pub fn checked_down(&self) -> Option<(Pc, View, View)> {
        let [Statement::Dropped(down, [word, bound])] = self.arms[1].statements[..] else {
            return None;
        };
        let is_plain = self.test == Test::Fits(word, bound)
            && self.arms[0].plain_result() == Some(word)
            && self.arms[1].end == End::Yield(View::EMPTY);
        is_plain.then_some((down, word, bound))
    }
}

impl Statement {
    /// The words that this reads itself, apart from its blocks.
    pub fn operands(&self) -> Vec<View> {
        match self {
            Statement::Charge(charge) => {
                charge.summands.iter().map(|summand| summand.word()).collect()
            }
            Statement::CutOff(_, first) => vec![*first],
            Statement::Dropped(_, words) => words.to_vec(),
            Statement::Kernel(kernel) => kernel.operands().collect(),
            Statement::Let(_, value) => match value {
                Value::View(word) => vec![*word],
                Value::Branch(branch) => branch.test.operands().collect(),
                Value::Loop(inner) => [&inner.first_values[..], &[inner.start]].concat(),
                Value::Recur { arguments, .. }
                | Value::Call(_, arguments)
                | Value::Ask(_, arguments) => arguments.clone(),
                Value::Reversed(word, onto) | Value::Joined(word, onto) => vec![*word, *onto],
            },
        }
    }

    pub fn blocks(&self) -> &[Block] {
        match self {
            Statement::Let(_, Value::Branch(branch)) => &branch.arms,
            Statement::Let(_, Value::Loop(inner)) => slice::from_ref(&inner.body),
            _ => &[],
        }
    }

    pub fn blocks_mut(&mut self) -> &mut [Block] {
        match self {
            Statement::Let(_, Value::Branch(branch)) => &mut branch.arms,
            Statement::Let(_, Value::Loop(inner)) => slice::from_mut(&mut inner.body),
            _ => &mut [],
        }
    }

    /// Whether this holds a recursive call of the loop that it stands in.
    pub fn recurs(&self) -> bool {
        match self {
            Statement::Let(_, Value::Recur { .. }) => true,
            Statement::Let(_, Value::Branch(branch)) => branch.arms.iter().any(Block::recurs),
            _ => false,
        }
    }

    /// Whether this may drop a word. The first drop is reported, so such statements keep their order.
    pub fn may_drop(&self) -> bool {
        matches!(self, Statement::Dropped(..)) || self.blocks().iter().any(Block::may_drop)
    }

    /// Whether this only looks at a few bits, chooses and charges.
    pub fn is_simple(&self) -> bool {
        match self {
            Statement::Charge(_) | Statement::Dropped(..) | Statement::Let(_, Value::View(_)) => {
                true
            }
            Statement::Let(_, Value::Branch(branch)) => branch.arms.iter().all(Block::is_simple),
            _ => false,
        }
    }
}

impl End {
    /// The words that this reads itself, apart from its arms.
    pub fn operands(&self) -> Vec<View> {
        match self {
            End::Yield(word) => vec![*word],
            End::Branch(branch) => branch.test.operands().collect(),
            End::Again(arguments) => arguments.clone(),
        }
    }

    /// What a block yields that ends so, and starts no round.
    pub fn into_value(self) -> Value {
        match self {
            End::Yield(word) => Value::View(word),
            End::Branch(branch) => Value::Branch(branch),
            End::Again(_) => unreachable!("no statement starts a round"),
        }
    }

    pub fn arms(&self) -> &[Block] {
        if let End::Branch(branch) = self { &branch.arms } else { &[] }
    }

    pub fn arms_mut(&mut self) -> &mut [Block] {
        if let End::Branch(branch) = self { &mut branch.arms } else { &mut [] }
    }
}

impl Block {
    /// The word that this yields, if it does nothing else.
    pub fn plain_result(&self) -> Option<View> {
        match self.end {
            End::Yield(word) if self.statements.is_empty() => Some(word),
            _ => None,
        }
    }

    pub fn recurs(&self) -> bool {
        self.statements.iter().any(Statement::recurs) || self.end.arms().iter().any(Block::recurs)
    }

    pub fn may_drop(&self) -> bool {
        self.statements.iter().any(Statement::may_drop)
            || self.end.arms().iter().any(Block::may_drop)
    }

    pub fn is_simple(&self) -> bool {
        self.statements.iter().all(Statement::is_simple)
            && self.end.arms().iter().all(Block::is_simple)
    }

    pub fn has_loop(&self) -> bool {
        self.statements
            .iter()
            .any(|statement| matches!(statement, Statement::Let(_, Value::Loop(_))))
            || self.children().any(Block::has_loop)
    }

    pub fn goes_round(&self) -> bool {
        matches!(self.end, End::Again(_)) || self.end.arms().iter().any(Block::goes_round)
    }

    /// The arguments of each [`End::Again`] in which this can end.
    pub fn next_rounds(&self) -> Vec<&[View]> {
        match &self.end {
            End::Again(arguments) => vec![arguments],
            end => end.arms().iter().flat_map(Block::next_rounds).collect(),
        }
    }

    /// The blocks directly inside this one.
    pub fn children(&self) -> impl Iterator<Item = &Block> {
        self.statements.iter().flat_map(Statement::blocks).chain(self.end.arms())
    }

    pub fn children_mut(&mut self) -> impl Iterator<Item = &mut Block> {
        self.statements.iter_mut().flat_map(Statement::blocks_mut).chain(self.end.arms_mut())
    }

    /// The number of statements and ends, at any depth.
    pub fn size(&self) -> usize {
        self.statements.len() + 1 + self.children().map(Block::size).sum::<usize>()
    }

    /// Visits the blocks in which the paths through this one end.
    pub fn for_each_leaf(&mut self, visit: &mut impl FnMut(&mut Block)) {
        match &mut self.end {
            End::Branch(branch) => branch.arms.iter_mut().for_each(|arm| arm.for_each_leaf(visit)),
            _ => visit(self),
        }
    }

    /// Takes out the statements from `at` on, and the end.
    pub fn split_off(&mut self, at: usize) -> Block {
        Block { statements: self.statements.split_off(at), end: std::mem::take(&mut self.end) }
    }

    /// Puts `rest` in place of the end.
    pub fn append(&mut self, rest: Block) {
        self.statements.extend(rest.statements);
        self.end = rest.end;
    }
}

/// The registers that some code reads and writes, at any depth.
#[derive(Clone, Default)]
pub(crate) struct Usage {
    pub read: BTreeSet<Reg>,
    pub written: BTreeSet<Reg>,
}

impl Usage {
    pub fn of(statements: &[Statement], end: &End) -> Usage {
        let mut usage = Usage::default();
        usage.add(statements, end);
        usage
    }

    pub fn add(&mut self, statements: &[Statement], end: &End) {
        statements.iter().for_each(|statement| self.add_statement(statement));
        self.read.extend(end.operands().iter().map(|word| word.base));
        end.arms().iter().for_each(|arm| self.add(&arm.statements, &arm.end));
    }

    pub fn add_statement(&mut self, statement: &Statement) {
        self.read.extend(statement.operands().iter().map(|word| word.base));
        statement.blocks().iter().for_each(|block| self.add(&block.statements, &block.end));
        if let Statement::Kernel(kernel) = statement {
            self.written.extend(kernel.targets());
        }
        if let Statement::Let(target, value) = statement {
            self.written.insert(*target);
            if let Value::Loop(inner) = value {
                self.written.extend(inner.params.iter().chain([&inner.clock]));
            }
        }
    }

    /// The registers whose values come from before this code.
    pub fn inputs(&self) -> impl Iterator<Item = Reg> {
        self.read.difference(&self.written).copied()
    }
}

impl Loop {
    /// The word that each round first tests the clock against.
    pub fn bound(&self) -> Option<View> {
        let End::Branch(branch) = &self.body.end else { return None };
        match branch.test {
            Test::Fits(word, bound) if word == self.clock.into() => Some(bound),
            _ => None,
        }
    }

    /// The places of the parameters that only lose bits.
    pub fn readers(&self) -> Vec<usize> {
        let rounds = self.body.next_rounds();
        let only_shrinks = |&index: &usize| {
            rounds
                .iter()
                .all(|next| next[index].base == self.params[index] && next[index].added == 0)
        };
        (0..self.params.len()).filter(only_shrinks).collect()
    }

    /// The registers that a round overwrites, but for `result`, which a recursive call is for.
    pub fn locals(&self, result: Reg) -> BTreeSet<Reg> {
        let mut locals = Usage::of(&self.body.statements, &self.body.end).written;
        locals.extend(&self.params);
        locals.remove(&result);
        locals
    }
}
