//! Finds the loops that are finite automata, and makes each a [`Kernel`] and a last round.
//!
//! Such a loop reads one or two words from the left, and may have a flag that takes a few constant
//! values and an output that only grows. Its body is evaluated for every letter in every state, so
//! how it is written does not matter.

use std::collections::{BTreeMap, BTreeSet};
use std::mem::take;
use std::ptr;
use std::rc::Rc;

use atr_vm::cost::Price;

use super::facts::Facts;
use crate::tree::{
    Automaton, Block, Branch, Charge, End, Evaluation, Input, Kernel, Ledger, Letter, Loop,
    MOST_STATES, Reg, Results, Round, Rounds, Statement, Test, Value, View, rank,
};

const MOST_STATEMENTS: usize = 300;

pub(crate) fn run(block: &mut Block, _: &mut Ledger) {
    visit(block);
}

fn visit(block: &mut Block) {
    block.children_mut().for_each(visit);
    let mut statements = take(&mut block.statements).into_iter().peekable();
    while let Some(statement) = statements.next() {
        let Statement::Let(result, Value::Loop(recursion)) = &statement else {
            block.statements.push(statement);
            continue;
        };
        let Some((mut kernel, last_round)) = recognise(recursion) else {
            block.statements.push(statement);
            continue;
        };
        // An output that would be reversed at once is written in order.
        if let Some(Statement::Let(_, value)) = statements.peek_mut()
            && let Value::Reversed(word, onto) = *value
            && kernel.results.output.map(View::from) == Some(word)
            && kernel.output == View::EMPTY
        {
            (kernel.is_in_order, *value) = (true, Value::Joined(word, onto));
        }
        block.statements.push(Statement::Kernel(Box::new(kernel)));
        block.statements.extend(last_round.statements);
        block.statements.push(Statement::Let(*result, last_round.end.into_value()));
    }
}

/// Some of the arms in a loop's body, by their addresses.
type Arms = BTreeSet<*const Block>;

/// What each of a loop's parameters is for, by its index.
#[derive(Clone, Copy)]
struct Roles<'l> {
    recursion: &'l Loop,
    input: Input,
    inputs: [Option<usize>; 2],
    flag: Option<usize>,
    output: Option<usize>,
    bound: Option<View>,
}

fn recognise(recursion: &Loop) -> Option<(Kernel, Block)> {
    let Loop { crec, clock, start, params, first_values, body, .. } = recursion;
    (*start == View::EMPTY && body.size() <= MOST_STATEMENTS && !body.recurs()).then_some(())?;
    let bound = recursion.bound();
    bound.is_none_or(|bound| !params.contains(&bound.base)).then_some(())?;

    let calls = body.next_rounds();
    let readers = recursion.readers();
    let others = Vec::from_iter((0..params.len()).filter(|index| !readers.contains(index)));
    let (input, inputs) = match readers[..] {
        [x] if calls.iter().any(|next| next[x].dropped == 2) => (Input::Pairs, [Some(x), None]),
        [x] => (Input::Bits, [Some(x), None]),
        [x, y] => (Input::Zipped, [Some(x), Some(y)]),
        _ => return None,
    };
    (others.len() <= 2).then_some(())?;
    let (first, second) = (others.first().copied(), others.get(1).copied());
    let (roles, (automaton, to_exits)) =
        [(first, second), (second, first)].into_iter().find_map(|(output, flag)| {
            let roles = Roles { recursion, input, inputs, flag, output, bound };
            Some((roles, roles.automaton()?))
        })?;

    let first_value = |index: Option<usize>| index.map_or(View::EMPTY, |at| first_values[at]);
    let param = |index: Option<usize>| index.map(|at| params[at]);
    let mut kernel = Kernel {
        crec: *crec,
        automaton: Rc::new(automaton),
        inputs: inputs.map(first_value),
        output: first_value(roles.output),
        is_in_order: false,
        bound,
        results: Results {
            rests: inputs.map(param),
            output: param(roles.output),
            flag: param(roles.flag),
            clock: Some(*clock),
        },
    };
    let last_round = last_round(&mut kernel, body, to_exits)?;
    Some((kernel, last_round))
}

/// The loop's body for when the kernel has stopped. Results that are known then become constants.
fn last_round(kernel: &mut Kernel, body: &Block, mut to_exits: Arms) -> Option<Block> {
    let mut known = Vec::new();
    if kernel.is_in_time() {
        kernel.results.clock = None;
        for input in (0..2).filter(|&input| kernel.automaton.exhausts(input)) {
            known.push((kernel.results.rests[input].take(), View::EMPTY));
        }
    } else {
        to_exits.extend(body.end.arms().iter().map(ptr::from_ref));
    }
    if let [only] = kernel.automaton.flags[..] {
        known.push((kernel.results.flag.take(), only));
    }
    if kernel.automaton.all_rounds().all(|round| round.added == 0) {
        known.push((kernel.results.output.take(), kernel.output));
    }
    let lets =
        known.into_iter().filter_map(|(to, word)| Some(Statement::Let(to?, Value::View(word))));
    let mut last_round = Block { statements: lets.collect(), end: End::default() };
    last_round.append(only_along(body, &to_exits));
    (!last_round.goes_round()).then_some(last_round)
}

/// A block without the tests of which just one arm is among `arms`.
fn only_along(block: &Block, arms: &Arms) -> Block {
    let narrowed = |branch: &Branch| {
        let [then, otherwise] = &branch.arms;
        match [then, otherwise].map(|arm| arms.contains(&ptr::from_ref(arm))) {
            [true, false] => only_along(then, arms),
            [false, true] => only_along(otherwise, arms),
            _ => End::Branch(Branch::new(
                branch.test,
                only_along(then, arms),
                only_along(otherwise, arms),
            ))
            .into(),
        }
    };
    let mut copy = Block::default();
    for statement in &block.statements {
        if let Statement::Let(target, Value::Branch(branch)) = statement {
            let Block { statements, end } = narrowed(branch);
            copy.statements
                .extend(statements.into_iter().chain([Statement::Let(*target, end.into_value())]));
        } else {
            copy.statements.push(statement.clone());
        }
    }
    copy.append(match &block.end {
        End::Branch(branch) => narrowed(branch),
        end => end.clone().into(),
    });
    copy
}

impl Roles<'_> {
    /// Explores the states that the flag can reach. `None` if the parameters do not keep their roles.
    fn automaton(self) -> Option<(Automaton, Arms)> {
        let start = self.flag.map_or(View::EMPTY, |flag| self.recursion.first_values[flag]);
        start.is_constant().then_some(())?;
        let (mut flags, mut rounds, mut bound_price) = (vec![start], Vec::new(), None);
        let mut to_exits = Arms::new();
        while let Some(&flag) = flags.get(rounds.len()) {
            let mut of_state = Rounds::default();
            for (has_no_output, by_letter) in [false, true].into_iter().zip(&mut of_state) {
                for letter in self.input.letters() {
                    let case = Case::new(self, flag, has_no_output, letter);
                    let decide = |test| case.facts.decide(test);
                    let mut evaluation =
                        Evaluation::new(self.recursion, case.words.clone(), decide);
                    let Some(arguments) = evaluation.round(&self.recursion.body)? else {
                        to_exits.extend(evaluation.path);
                        continue;
                    };
                    let (round, price) = case.sum_up(&arguments, evaluation.charge, &mut flags)?;
                    (*bound_price.get_or_insert(price) == price).then_some(())?;
                    by_letter[rank(letter[0])][rank(letter[1])] = Some(round);
                }
            }
            (flags.len() <= MOST_STATES).then_some(())?;
            rounds.push(of_state);
        }
        let automaton = Automaton { input: self.input, flags, rounds, bound_price: bound_price? };
        let ends = self.bound.is_some() || automaton.stops_with(0);
        (ends && automaton.is_small()).then_some((automaton, to_exits))
    }

    fn param(self, index: Option<usize>) -> Option<Reg> {
        index.map(|index| self.recursion.params[index])
    }
}

/// How a round starts, on one letter. An input's register stands for what is left of it after the letter.
struct Case<'l> {
    roles: Roles<'l>,
    has_no_output: bool,
    /// What each input must be in the next round.
    rests: [View; 2],
    words: BTreeMap<Reg, View>,
    facts: Facts,
}

impl<'l> Case<'l> {
    fn new(roles: Roles<'l>, flag: View, has_no_output: bool, letter: Letter) -> Self {
        let mut inputs = roles.inputs.map(|at| roles.param(at).map_or(View::EMPTY, View::from));
        for (bit, &(index, place)) in letter.into_iter().zip(roles.input.places()) {
            let word = &mut inputs[index];
            match bit {
                Some(bit) => {
                    (word.prefix, word.added) = (word.prefix | u32::from(bit) << place, place + 1)
                }
                None => word.base = Reg::EMPTY,
            }
        }
        let known = roles.inputs.into_iter().zip(inputs).chain([(roles.flag, flag)]);
        let words = known.filter_map(|(at, word)| Some((roles.param(at)?, word))).collect();
        let mut facts = Facts::default();
        if let Some(output) = roles.param(roles.output) {
            let _ = facts.assume(Test::NonEmpty(output.into()), !has_no_output);
        }
        let rests = inputs.map(|word| word.base.into());
        Case { roles, has_no_output, rests, words, facts }
    }

    /// The round that has been evaluated, and what it pays for the bound. Adds its state to `flags`.
    fn sum_up(
        &self,
        arguments: &[View],
        mut sum: Charge,
        flags: &mut Vec<View>,
    ) -> Option<(Round, Price)> {
        let Roles { inputs, flag, output, bound, .. } = self.roles;
        let next = |index: Option<usize>| index.map_or(View::EMPTY, |index| arguments[index]);
        let output_register = self.roles.param(output).unwrap_or(Reg::EMPTY);
        let (flag, output) = (next(flag), next(output));
        let only_grows = (output.base, output.dropped) == (output_register, 0)
            || (output.is_constant() && self.has_no_output);
        (inputs.map(next) == self.rests && flag.is_constant() && only_grows).then_some(())?;
        if !flags.contains(&flag) {
            flags.push(flag);
        }

        let mut price_of = |word: View| {
            let at = sum.summands.iter().position(|summand| summand.word() == word);
            at.map_or(Price::default(), |at| sum.summands.swap_remove(at).price())
        };
        let bound = bound.unwrap_or(View::EMPTY);
        let bound_price = price_of(View::dropping(bound.dropped, bound.base));
        let (prices, output_price) =
            (self.rests.map(&mut price_of), price_of(output_register.into()));
        let round = Round {
            fixed: sum.fixed.checked_sub(bound_price.per_bit * bound.added)?,
            per_bit: prices.map(|price| price.per_bit),
            output_price,
            written: output.reversed_prefix(),
            added: output.added,
            next_state: flags.iter().position(|&known| known == flag)?,
        };
        let is_linear = prices.iter().all(|price| price.if_empty == 0)
            && (bound.added == 0 || bound_price.if_empty == 0);
        (sum.summands.is_empty() && is_linear).then_some((round, bound_price))
    }
}
