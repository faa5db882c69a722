//! From a lowered tree to instructions.

use std::collections::BTreeMap;
use std::rc::Rc;

use atr_vm::heap::Bits;

use super::accelerator::Accelerator;
use super::allowance::Refusal;
use super::kernel::{Instance, Operands};
use super::memo::Memo;
use super::op::{Address, Code, Op};
use super::passes::Facts;
use super::registers::MOST_REGISTERS;
use super::tables::Tables;
use super::tree::{
    Block, Branch, Charge, End, Kernel, Loop, Reg, Statement, Summand, Test, Unit, Value, View,
};
use super::weights::Weight;

pub(crate) fn emit(unit: &Unit, tables: &mut Tables) -> Result<Code, Refusal> {
    let code = Code {
        ops: Vec::new(),
        start: 0,
        result: Reg::EMPTY,
        registers: unit.ledger.registers + 1,
        constants: BTreeMap::new(),
        long_constants: unit.constants.clone(),
        questions: Vec::new(),
        accelerators: Vec::new(),
        memos: Vec::new(),
    };
    let (labels, callees, held) = Default::default();
    let mut emitter = Emitter {
        code,
        tables,
        labels,
        last_placed: 0,
        callees,
        innermost: None,
        held,
        facts: Facts::default(),
        unread: Reg(unit.ledger.registers),
    };
    for function in &unit.functions {
        let (start, result) = (emitter.label(), emitter.temporary());
        emitter.place(start);
        (emitter.code.start, emitter.code.result) = (emitter.code.ops.len() as Address, result);
        emitter.block(&function.body, Exit { result, then: None });
        let memo = Memo::new(&function.params, result).map(|memo| {
            emitter.code.memos.push(memo);
            emitter.code.memos.len() as u32 - 1
        });
        emitter.callees.push(Callee { start, params: &function.params, result, memo });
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
    /// `None` to return.
    then: Option<Label>,
}

#[derive(Clone, Copy)]
struct Callee<'u> {
    start: Label,
    params: &'u [Reg],
    result: Reg,
    memo: Option<u32>,
}

struct Emitter<'u> {
    code: Code,
    tables: &'u mut Tables,
    labels: Vec<Address>,
    last_placed: Address,
    callees: Vec<Callee<'u>>,
    /// The innermost loop's parameters, and the instruction that starts its next round.
    innermost: Option<(&'u [Reg], Op)>,
    /// The last few views that were put in temporaries on the way here.
    held: Vec<(View, Reg)>,
    facts: Facts,
    /// Takes the results that nothing reads.
    unread: Reg,
}

/// How many views the emitter remembers.
const MOST_HELD: usize = 16;

impl<'u> Emitter<'u> {
    fn block(&mut self, block: &'u Block, exit: Exit) {
        let held = self.held.clone();
        block.statements.iter().for_each(|statement| self.statement(statement));
        match &block.end {
            End::Yield(word) => {
                self.assign(exit.result, *word);
                self.leave(exit);
            }
            End::Branch(branch) => self.branch(branch, exit),
            End::Again(arguments) => self.next_round(arguments),
        }
        self.held = held;
    }

    fn leave(&mut self, exit: Exit) {
        self.push(exit.then.map_or(Op::Return, |target| Op::Jump { target }));
    }

    fn statement(&mut self, statement: &'u Statement) {
        match statement {
            Statement::Charge(charge) => self.charge(charge),
            Statement::CutOff(crec, first) => {
                let first = self.register(*first);
                self.push(Op::CutOff { crec: *crec, first });
            }
            Statement::Dropped(down, words) => {
                let [word, bound] = words.map(|word| self.register(word));
                self.push(Op::Dropped { word, bound, down: *down });
            }
            Statement::Kernel(kernel) => self.kernel(kernel),
            Statement::Let(to, value) => {
                self.value(*to, value);
                self.forget(*to);
                // No frame saves a temporary.
                if statement.recurs() {
                    self.held.clear();
                }
            }
        }
    }

    fn charge(&mut self, Charge { fixed, summands }: &Charge) {
        let (mut weights, mut fixed) = (Vec::<Weight>::new(), *fixed as i32);
        for &summand in summands {
            let in_register =
                || Summand { base: self.register(summand.word()), dropped: 0, ..summand };
            let summand =
                Some(summand).filter(|&it| Weight::of(it).is_some()).unwrap_or_else(in_register);
            let (weight, excess) = Weight::of(summand).expect("the meter bounds a weight");
            let shortest = self.facts.lengths(summand.base.into()).0;
            fixed -= excess as i32;
            match weights.iter_mut().find_map(|own| Some((own.plus(weight, shortest)?, own))) {
                Some((sum, own)) => *own = sum,
                None => weights.push(weight),
            }
        }
        weights.resize(weights.len().max(1), Weight::default());
        let last = (weights.len() - 1) / 4;
        for (index, some) in weights.chunks(4).enumerate() {
            let fixed = if index == last { fixed } else { 0 };
            self.push(match *some {
                [a] => Op::Charge1 { fixed, weights: [a] },
                [a, b] => Op::Charge2 { fixed, weights: [a, b] },
                [a, b, c] => Op::Charge3 { fixed, weights: [a, b, c] },
                [a, b, c, d] => Op::Charge4 { fixed, weights: [a, b, c, d] },
                _ => unreachable!("a chunk has one to four"),
            });
        }
    }

    fn kernel(&mut self, kernel: &Kernel) {
        let View { prefix, added, dropped, base } = kernel.output;
        let (between, output) = match kernel.is_in_order {
            true => (Bits::short(prefix.into(), added), View::dropping(dropped, base)),
            false => (Bits::EMPTY, kernel.output),
        };
        let operands = Operands {
            inputs: kernel.inputs.map(|word| self.register(word)),
            output: self.register(output),
            between,
            is_in_order: kernel.is_in_order,
            bound: kernel.bound.map(|word| self.register(word)),
            results: kernel.results.map(|to| to.unwrap_or(self.unread)),
        };
        // Most numbers have no leading zeros.
        if let Some(bit) = kernel.skipped_bit() {
            let (to, from) = (operands.results.rests[0], operands.inputs[0]);
            self.push(Op::CopyUnlessStarts { to, from, bit });
        }
        let instance = Instance::new(kernel, operands, self.tables);
        self.push(Op::Kernel(Rc::new(instance)));
        kernel.targets().for_each(|target| self.forget(target));
    }

    fn value(&mut self, to: Reg, value: &'u Value) {
        let after = self.label();
        let exit = Exit { result: to, then: Some(after) };
        match value {
            Value::View(word) => self.assign(to, *word),
            Value::Branch(branch) => self.branch(branch, exit),
            Value::Loop(recursion) if recursion.body.recurs() => {
                self.push(Op::Link { target: after });
                self.recursion(recursion, Exit { then: None, ..exit });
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
                self.code.ops.extend(callee.memo.map(|memo| Op::Recall { memo }));
                self.push(Op::Call { target: callee.start });
                self.code.ops.extend(callee.memo.map(|memo| Op::Remember { memo }));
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
            Value::Joined(word, onto) => {
                let (from, bits, count) = (self.register(*word), onto.prefix, onto.added);
                let onto = self.register(View::dropping(onto.dropped, onto.base));
                self.push(Op::Join { to, from, bits, count, onto });
            }
        }
        self.place(after);
    }

    fn branch(&mut self, branch: &'u Branch, exit: Exit) {
        if let Some((down, word, bound)) = branch.checked_down() {
            let (from, bound) = (self.register(word), self.register(bound));
            self.push(Op::CheckedDown { to: exit.result, from, bound, down });
            return self.leave(exit);
        }
        // `t0`, `t1` and `down` as values need no jump, which a random bit would make slow.
        match (branch.test, branch.choice()) {
            (Test::Starts(word, bit), Some([View::TRUE, View::EMPTY])) => {
                let from = self.register(word);
                self.push(Op::Test { to: exit.result, from, bit });
                self.leave(exit);
            }
            (Test::Fits(word, bound), Some([chosen, View::EMPTY])) if chosen == word => {
                let (from, bound) = (self.register(word), self.register(bound));
                self.push(Op::Down { to: exit.result, from, bound });
                self.leave(exit);
            }
            (test, _) => {
                let otherwise = self.label();
                self.jump_unless(test, otherwise);
                self.arm(&branch.arms[0], test, true, exit);
                self.place(otherwise);
                self.arm(&branch.arms[1], test, false, exit);
            }
        }
    }

    fn arm(&mut self, arm: &'u Block, test: Test, holds: bool, exit: Exit) {
        let assumption = self.facts.decide(test).is_none().then(|| self.facts.assume(test, holds));
        self.block(arm, exit);
        assumption.into_iter().for_each(|assumption| self.facts.retract(assumption));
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
            End::Branch(branch) if body.statements.is_empty() && branch.choice().is_none() => {
                match branch.test {
                    Test::Fits(word, bound) if word == clock.into() && bound.dropped == 0 => {
                        (bound.base, bound.added as i32)
                    }
                    _ => (clock, -1),
                }
            }
            _ => (clock, -1),
        };
        // Each loop has registers of its own, so code with too many for this index is refused.
        let accelerator = self.code.accelerators.len() as u16;
        self.code.accelerators.push(Accelerator::new(recursion, exit.result, self.tables));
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
        params.iter().for_each(|&param| self.forget(param));
        self.push(round(start, 0));
        self.place(first);
        let enclosing = self.innermost.replace((params, round(clock, 1)));
        self.block(body, exit);
        self.innermost = enclosing;
        self.place(last);
        self.leave(exit);
    }

    fn next_round(&mut self, arguments: &[View]) {
        let (params, round) = self.innermost.clone().expect("a round is part of a loop");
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
        if let Some(&(_, held)) = self.held.iter().find(|(view, _)| *view == word) {
            return held;
        }
        let held = self.temporary();
        self.assign(held, word);
        self.held.truncate(MOST_HELD - 1);
        self.held.insert(0, (word, held));
        held
    }

    /// For a register that has been written.
    fn forget(&mut self, register: Reg) {
        self.held.retain(|(view, _)| view.base != register);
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
            let mut op = ops[at].clone();
            if let Op::Round { body, .. } = &mut op {
                *body = self.labels[*body as usize];
            }
            if let Some(target) = op.target_mut() {
                *target = self.labels[*target as usize];
                if *target as usize > at {
                    match (&ops[*target as usize], &ops[at]) {
                        (Op::Jump { target: further }, _) => *target = *further,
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
