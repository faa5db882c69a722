//! What the prover knows of one call of a function, in the variables of the entry; and from that, how
//! long the words in its definition are.

use std::collections::{BTreeSet, HashMap};

use atr_bound::Amount;
use atr_vm::coding::{CLOSE, END, Form, OPEN};
use atr_vm::limits::with_stack;

use super::Register;
use super::walk::Walk;
use crate::ir::{FunctionId, Operation, Program, Type, Var};
use crate::lower::code::Content;
use crate::lower::coding::Field;
use crate::lower::flow::Slot;
use crate::lower::supplies::PLACE_BITS;
use crate::sizes::{Length, Measure, Prover};

/// Bounds on a value's [`Measure::Nodes`] and [`Measure::Width`].
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Extent {
    pub nodes: Amount,
    pub width: Amount,
}

pub(super) struct Sizes {
    function: FunctionId,
    /// The extent of each argument, and the length of each tally.
    pub params: HashMap<Var, Extent>,
    tallies: HashMap<Var, Amount>,
    /// Those that have been asked for.
    extents: HashMap<Var, Extent>,
    bits: HashMap<Var, Amount>,
}

impl Sizes {
    pub fn new(
        program: &Program,
        function: FunctionId,
        arguments: &[Extent],
        tallies: HashMap<Var, Amount>,
    ) -> Self {
        let params = program.functions[function].params.iter().copied();
        let params = params.zip(arguments.iter().cloned()).collect();
        Sizes { function, params, tallies, extents: HashMap::new(), bits: HashMap::new() }
    }

    pub fn amount(&self, length: &Length) -> Amount {
        let all = |parts: &[Length]| parts.iter().map(|it| self.amount(it)).collect::<Vec<_>>();
        match length {
            Length::Constant(count) => (*count).into(),
            Length::Of(Measure::Nodes(var)) => self.params[var].nodes.clone(),
            Length::Of(Measure::Width(var)) => self.params[var].width.clone(),
            Length::Of(Measure::Value(var)) => {
                self.tallies.get(var).cloned().unwrap_or(Amount::UNKNOWN)
            }
            Length::Sum(terms) => all(terms).into_iter().sum(),
            Length::Product(factors) => all(factors).iter().fold(1.into(), |all, it| &all * it),
            Length::Max(options) => all(options).iter().fold(Amount::ZERO, Amount::join),
            Length::Log(inner) => self.amount(inner).digits(),
        }
    }

    /// Of all the values that `var` takes.
    pub fn extent(&mut self, prover: &mut Prover<'_>, var: Var) -> Extent {
        if !self.extents.contains_key(&var) {
            let [nodes, width] = match prover.size(self.function, var) {
                Some(size) => [&size.nodes, &size.width].map(|length| self.amount(length)),
                None => [Amount::UNKNOWN; 2],
            };
            self.extents.insert(var, Extent { nodes, width });
        }
        self.extents[&var].clone()
    }
}

/// The bits that a word of so many takes as a field.
fn as_field(field: Field, bits: Amount) -> Amount {
    match field.form() {
        Form::Atom => &bits * 2 + END.len() as u64,
        Form::Stream => bits + (OPEN.len() + CLOSE.len()) as u64,
    }
}

impl Walk<'_, '_> {
    pub fn ty(&self, var: Var) -> Type {
        self.costs.program.variables[var].ty
    }

    /// The most bits in a value of `var` that has no nodes, and the most that a node adds.
    fn coded(&mut self, var: Var) -> [Amount; 2] {
        let width = self.sizes.extent(self.prover, var).width;
        self.costs.codings.bits(self.ty(var)).map(|(widths, fixed)| &width * widths + fixed)
    }

    /// The most bits in a word with this content.
    pub fn content(&mut self, content: Content) -> Amount {
        let (Content::Value(var) | Content::Raised(var)) = content;
        if !self.sizes.bits.contains_key(&var) {
            let (nodes, [own, node]) = (self.sizes.extent(self.prover, var).nodes, self.coded(var));
            let bits = if node == Amount::ZERO { own } else { &nodes * &node + &own };
            self.sizes.bits.insert(var, bits);
        }
        let bits = &self.sizes.bits[&var];
        if content == Content::Value(var) { bits.clone() } else { bits * 2 + PLACE_BITS }
    }

    fn slot(&mut self, slot: &Slot) -> Amount {
        slot.content.map_or(Amount::UNKNOWN, |content| self.content(content))
    }

    /// The most bits in the word that a function of the group gives.
    pub fn result(&mut self, function: FunctionId) -> Amount {
        let packed = match self.costs.program.functions[function].body.results[..] {
            [only] => self.content(Content::Value(only)),
            ref several => {
                let field = |&var: &Var| {
                    let field = self.costs.codings.field(self.ty(var));
                    as_field(field, self.content(Content::Value(var)))
                };
                several.iter().map(field).sum()
            }
        };
        if self.blueprint.raises { packed.join(&self.raised()) + 1 } else { packed }
    }

    /// The most bits in a place and the exception that it raised, here or in a callee.
    fn raised(&mut self) -> Amount {
        if self.raised.is_none() {
            let program = self.costs.program;
            let ([(_, tag), node], function) =
                (self.costs.codings.bits(Type::Data(program.exception)), self.blueprint.function);
            self.raised = Some(if node == (0, 0) {
                Amount::from(2 * tag + PLACE_BITS)
            } else {
                self.raised_in(function)
            });
        }
        self.raised.clone().unwrap_or(Amount::UNKNOWN)
    }

    /// The same for a call of `function`, of which `self.sizes` are the sizes.
    fn raised_in(&mut self, function: FunctionId) -> Amount {
        let (program, groups) = (self.costs.program, self.costs.groups);
        let members = groups.of(function).functions.iter();
        let mut longest = Amount::ZERO;
        for statement in members.flat_map(|&it| program.functions[it].body.all_statements()) {
            let Some(left) = self.costs.work_left.checked_sub(1) else { return Amount::UNKNOWN };
            self.costs.work_left = left;
            longest = match &statement.operation {
                Operation::Raise(var) => longest.join(&self.content(Content::Raised(*var))),
                Operation::Call(callee, args)
                    if !groups.are_together(function, *callee)
                        && self.costs.raising.contains(callee) =>
                {
                    let inner = Sizes::new(program, *callee, &self.extents(args), HashMap::new());
                    let outer = std::mem::replace(&mut self.sizes, inner);
                    let raised = with_stack(|| self.raised_in(*callee));
                    self.sizes = outer;
                    longest.join(&raised)
                }
                _ => continue,
            };
        }
        longest
    }

    pub fn extents(&mut self, vars: &[Var]) -> Vec<Extent> {
        vars.iter().map(|&var| self.sizes.extent(self.prover, var)).collect()
    }

    /// The most bits in a register of a loop that makes so many calls.
    pub fn register(&mut self, register: &Register, calls: &Amount) -> Amount {
        match register {
            Register::Mode(bits) => (*bits).into(),
            Register::Any(slots) => {
                slots.iter().fold(Amount::ZERO, |most, slot| most.join(&self.slot(slot)))
            }
            Register::Raised => self.raised(),
            Register::Stack(frames) => self.stack(frames, calls),
        }
    }

    /// A stack is no longer than the longest frame for each that it can have. But where calls share
    /// out a list or a tree, their frames share its nodes, and only the rest grows with the depth.
    fn stack(&mut self, frames: &[(u64, Vec<Slot>)], calls: &Amount) -> Amount {
        let (mut whole, mut bare, mut node) = (Amount::ZERO, Amount::ZERO, Amount::ZERO);
        let mut streams = BTreeSet::new();
        self.costs.is_plain = false;
        for (tag, saved) in frames {
            let (mut own_whole, mut own_bare) = (Amount::from(*tag), Amount::from(*tag));
            for slot in saved {
                let mut bits = self.slot(slot);
                own_whole = own_whole + &as_field(slot.field, bits.clone());
                if let (Some(Content::Value(var)), Form::Stream) = (slot.content, slot.field.form())
                {
                    let [own, each] = self.coded(var);
                    (bits, node) = (own, node.join(&each));
                    streams.insert(var);
                }
                own_bare = own_bare + &as_field(slot.field, bits);
            }
            (whole, bare) = (whole.join(&own_whole), bare.join(&own_bare));
        }
        // A call waits with a frame for its callee, and one for each join.
        let per_call = u64::from(self.blueprint.rounds_per_call) - 1;
        let depth = calls * per_call;
        let plain = &depth * &whole;
        let kept =
            (!streams.is_empty()).then(|| self.prover.kept(self.blueprint.function, &streams));
        let Some(kept) = kept.flatten() else { return plain };
        // The call that is running has frames for its joins alone.
        let running = &whole * (per_call - 1);
        let shared = &self.sizes.amount(&kept) * &node + &(&depth * &bare) + &running;
        shared.or_better(plain)
    }
}
