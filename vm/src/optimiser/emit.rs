//! From a lowered tree to instructions.

use std::collections::BTreeMap;

use super::accelerator::Accelerator;
use super::allowance::Refusal;
use super::op::{Address, Code, Op, TERMS, Weight};
use super::registers::MOST_REGISTERS;
use super::tree::{Block, Branch, Charge, End, Loop, Reg, Step, Term, Test, Unit, Value, View};

pub(crate) fn emit(unit: &Unit) -> Result<Code, Refusal> {
    let code = Code {
        ops: Vec::new(),
        start: 0,
        result: Reg::EMPTY,
        registers: unit.ledger.registers,
        constants: BTreeMap::new(),
        long_constants: unit.constants.clone(),
        questions: Vec::new(),
        accelerators: Vec::new(),
    };
    let mut emitter =
        Emitter { code, labels: Vec::new(), last_placed: 0, callees: Vec::new(), innermost: None };
    for function in &unit.functions {
        let (start, result) = (emitter.label(), emitter.temporary());
        emitter.place(start);
        (emitter.code.start, emitter.code.result) = (emitter.code.ops.len() as Address, result);
        emitter.block(&function.body, Exit { result, leave: Op::Return });
        emitter.callees.push(Callee { start, params: &function.params, result });
    }
    let fits = emitter.code.registers as usize <= MOST_REGISTERS;
    fits.then(|| emitter.resolve_labels()).ok_or(Refusal::TooManyWords)
}

/// An index into [`Emitter::labels`]. Instructions hold these until all addresses are known.
type Label = Address;

/// Where a block puts what it yields, and how it then goes on.
#[derive(Clone, Copy)]
struct Exit {
    result: Reg,
    leave: Op,
}

#[derive(Clone, Copy)]
struct Callee<'u> {
    start: Label,
    params: &'u [Reg],
    result: Reg,
}

struct Emitter<'u> {
    code: Code,
    labels: Vec<Address>,
    last_placed: Address,
    callees: Vec<Callee<'u>>,
    /// The innermost loop's parameters, and the instruction that starts its next round.
    innermost: Option<(&'u [Reg], Op)>,
}

impl<'u> Emitter<'u> {
    fn block(&mut self, block: &'u Block, exit: Exit) {
        block.steps.iter().for_each(|step| self.step(step));
        match &block.end {
            End::Yield(word) => {
                self.assign(exit.result, *word);
                self.push(exit.leave);
            }
            End::Branch(branch) => self.branch(branch, exit),
            End::Again(arguments) => self.next_round(arguments),
        }
    }

    fn step(&mut self, step: &'u Step) {
        match step {
            Step::Charge(charge) => self.charge(charge),
            Step::CutOff(crec) => self.push(Op::CutOff { crec: *crec }),
            Step::Dropped(down, words) => {
                let [word, bound] = words.map(|word| self.register(word));
                self.push(Op::Dropped { word, bound, down: *down });
            }
            Step::Let(to, value) => self.value(*to, value),
        }
    }

    fn charge(&mut self, Charge { fixed, terms }: &Charge) {
        let narrow = |weight: u32| u16::try_from(weight).expect("the allowance bounds a weight");
        let weight = |term: &Term| Weight {
            word: self.register(term.word()),
            per_bit: narrow(term.per_bit),
            if_empty: narrow(term.if_empty),
        };
        let weights: Vec<Weight> = terms.iter().map(weight).collect();
        let nothing = Weight { word: Reg::EMPTY, per_bit: 0, if_empty: 0 };
        for index in 0..weights.len().div_ceil(TERMS).max(1) {
            let term = |offset| weights.get(index * TERMS + offset).copied().unwrap_or(nothing);
            let fixed = if index == 0 { *fixed } else { 0 };
            self.push(Op::Charge { fixed, terms: std::array::from_fn(term) });
        }
    }

    fn value(&mut self, to: Reg, value: &'u Value) {
        let after = self.label();
        let exit = Exit { result: to, leave: Op::Jump { target: after } };
        match value {
            Value::View(word) => self.assign(to, *word),
            Value::Branch(branch) => self.branch(branch, exit),
            Value::Loop(recursion) if recursion.body.recurs() => {
                self.push(Op::Link { target: after });
                self.recursion(recursion, Exit { leave: Op::Return, ..exit });
            }
            Value::Loop(recursion) => self.recursion(recursion, exit),
            Value::Recur { arguments, saved } => {
                let back = self.label();
                saved.iter().for_each(|&from| self.push(Op::Save { from }));
                self.push(Op::Link { target: back });
                self.next_round(arguments);
                self.place(back);
                saved.iter().rev().for_each(|&to| self.push(Op::Restore { to }));
            }
            Value::Call(function, arguments) => {
                let callee = self.callees[*function];
                self.assign_all(callee.params, arguments);
                self.push(Op::Call { target: callee.start });
                self.assign(to, callee.result.into());
            }
            Value::Ask(symbol, words) => {
                let words = words.iter().map(|&word| self.register(word)).collect();
                self.push(Op::Ask { to, question: self.code.questions.len() as u32 });
                self.code.questions.push((*symbol, words));
            }
            Value::Reversed(word, onto) => {
                let (from, onto) = (self.register(*word), self.register(*onto));
                self.push(Op::Reverse { to, from, onto });
            }
        }
        self.place(after);
    }

    fn branch(&mut self, branch: &'u Branch, exit: Exit) {
        if let Some((down, word, bound)) = branch.checked_down() {
            let (from, bound) = (self.register(word), self.register(bound));
            self.push(Op::CheckedDown { to: exit.result, from, bound, down });
            return self.push(exit.leave);
        }
        // `t0`, `t1` and `down` as values need no jump, which a random bit would make slow.
        match (branch.test, branch.choice()) {
            (Test::Starts(word, bit), Some([View::TRUE, View::EMPTY])) => {
                let from = self.register(word);
                self.push(Op::Test { to: exit.result, from, bit });
                self.push(exit.leave);
            }
            (Test::Fits(word, bound), Some([chosen, View::EMPTY])) if chosen == word => {
                let (from, bound) = (self.register(word), self.register(bound));
                self.push(Op::Down { to: exit.result, from, bound });
                self.push(exit.leave);
            }
            (test, _) => {
                let otherwise = self.label();
                self.jump_unless(test, otherwise);
                self.block(&branch.arms[0], exit);
                self.place(otherwise);
                self.block(&branch.arms[1], exit);
            }
        }
    }

    fn jump_unless(&mut self, test: Test, target: Label) {
        let op = match test {
            Test::NonEmpty(View { base: word, dropped: length, added: 0, .. }) => {
                Op::UnlessLonger { word, length, target }
            }
            Test::NonEmpty(_) => return,
            Test::Starts(word, bit) => Op::UnlessStarts { word: self.register(word), bit, target },
            Test::Fits(word, bound) => {
                let margin = bound.added as i32 - word.added as i32;
                let [word, bound] = [word, bound]
                    .map(|view| self.register(View::dropping(view.dropped, view.base)));
                Op::UnlessFits { word, bound, margin, target }
            }
        };
        self.push(op);
    }

    fn recursion(&mut self, recursion: &'u Loop, exit: Exit) {
        let Loop { clock, start, params, first_values, body, .. } = recursion;
        let (clock, first, last) = (*clock, self.label(), self.label());
        let (bound, margin) = match &body.end {
            End::Branch(branch) if body.steps.is_empty() && branch.choice().is_none() => {
                match branch.test {
                    Test::Fits(word, bound) if word == clock.into() && bound.dropped == 0 => {
                        (bound.base, bound.added as i32)
                    }
                    _ => (clock, -1),
                }
            }
            _ => (clock, -1),
        };
        let accelerator = u16::try_from(self.code.accelerators.len()).ok().and_then(|index| {
            self.code.accelerators.push(Accelerator::plan(recursion, exit.result)?);
            Some(index)
        });
        let round = |from, tick| Op::Round {
            clock,
            from,
            tick,
            bound,
            margin,
            accelerator,
            body: first,
            exit: last,
        };

        let start = self.register(*start);
        self.assign_all(params, first_values);
        self.push(round(start, 0));
        self.place(first);
        let enclosing = self.innermost.replace((params, round(clock, 1)));
        self.block(body, exit);
        self.innermost = enclosing;
        self.place(last);
        self.push(exit.leave);
    }

    fn next_round(&mut self, arguments: &[View]) {
        let (params, round) = self.innermost.expect("a round is part of a loop");
        self.assign_all(params, arguments);
        self.push(round);
    }

    /// Assigns all at once: a register that a later word reads gets its value last.
    fn assign_all(&mut self, registers: &[Reg], words: &[View]) {
        let mut postponed = Vec::new();
        for (index, (&to, &word)) in registers.iter().zip(words).enumerate() {
            if word != to.into() && words[index + 1..].iter().any(|later| later.base == to) {
                let held = self.temporary();
                self.assign(held, word);
                postponed.push((to, held));
            } else {
                self.assign(to, word);
            }
        }
        postponed.into_iter().for_each(|(to, held)| self.assign(to, held.into()));
    }

    fn assign(&mut self, to: Reg, word: View) {
        let View { prefix: bits, added, dropped, base: mut from } = word;
        if word.is_constant() {
            from = self.constant(bits, added);
        } else {
            if dropped > 0 {
                self.push(Op::Drop { to, from, count: dropped });
                from = to;
            }
            if added > 0 {
                self.push(Op::Prepend { to, from, bits, count: added });
                from = to;
            }
        }
        if from != to {
            self.push(Op::Copy { to, from });
        }
    }

    /// A register that holds `word`.
    fn register(&mut self, word: View) -> Reg {
        if word == word.base.into() {
            return word.base;
        }
        if word.is_constant() {
            return self.constant(word.prefix, word.added);
        }
        let held = self.temporary();
        self.assign(held, word);
        held
    }

    fn constant(&mut self, bits: u32, length: u32) -> Reg {
        *self.code.constants.entry((bits, length)).or_insert_with(|| {
            self.code.registers += 1;
            Reg(self.code.registers - 1)
        })
    }

    fn temporary(&mut self) -> Reg {
        self.code.registers += 1;
        Reg(self.code.registers - 1)
    }

    fn push(&mut self, op: Op) {
        self.code.ops.push(op);
    }

    fn label(&mut self) -> Label {
        self.labels.push(0);
        self.labels.len() as Label - 1
    }

    /// Makes `label` mean the next instruction, and drops a jump that only leads there.
    fn place(&mut self, label: Label) {
        if self.last_placed < self.code.ops.len() as Address {
            self.code.ops.pop_if(|op| matches!(op, Op::Jump { target } if *target == label));
        }
        self.last_placed = self.code.ops.len() as Address;
        self.labels[label as usize] = self.last_placed;
    }

    /// Puts addresses for labels. Plain jumps go forward, so from the back each chain is one hop.
    fn resolve_labels(mut self) -> Code {
        let ops = &mut self.code.ops;
        for at in (0..ops.len()).rev() {
            let mut op = ops[at];
            if let Op::Round { body, .. } = &mut op {
                *body = self.labels[*body as usize];
            }
            if let Some(target) = op.target_mut() {
                *target = self.labels[*target as usize];
                if *target as usize > at {
                    match (ops[*target as usize], ops[at]) {
                        (Op::Jump { target: further }, _) => *target = further,
                        (Op::Return, Op::Jump { .. }) => op = Op::Return,
                        _ => {}
                    }
                }
            }
            ops[at] = op;
        }
        self.code
    }
}
