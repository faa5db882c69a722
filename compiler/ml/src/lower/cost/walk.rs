//! The cost of a definition's term, by the rules of the machine.

use atr_bound::Amount;
use atr_core::{BinderId, ExprId, ExprKind, Unary};
use atr_vm::cost::{CLOCK_TEST, Measures, Rule};
use atr_vm::limits::with_stack;

use super::sizes::Sizes;
use super::{Blueprint, Costs, Mark, Outcome};
use crate::ir::Var;
use crate::lower::code::Content;
use crate::sizes::Prover;

/// The cost of a node that measures a word of so many bits.
fn price(rule: Rule, bits: &Amount) -> Amount {
    let price = rule.price();
    (bits * u64::from(price.per_bit)).join(&u64::from(price.if_empty).into())
        + u64::from(price.fixed)
}

/// The cost of nodes that measure no word.
fn fixed(rules: &[Rule]) -> u64 {
    rules.iter().map(|rule| rule.price().at(0)).sum()
}

/// What it takes to reach a definition's body with so many arguments: each meets a `fn`.
fn application(args: u64) -> u64 {
    args * fixed(&[Rule::App, Rule::Val])
}

/// The same where the arguments are constants.
pub(super) fn entry(args: u64) -> u64 {
    application(args) + args * fixed(&[Rule::Val])
}

/// The cost of the dearest path that makes no recursive call, and of the dearest that makes one,
/// without that call's round. Each is absent if there is no such path.
struct Paths {
    ending: Option<Amount>,
    recurring: Option<Amount>,
}

impl Paths {
    fn ending(cost: Amount) -> Paths {
        Paths { ending: Some(cost), recurring: None }
    }

    fn plus(self, cost: &Amount) -> Paths {
        let [ending, recurring] = [self.ending, self.recurring].map(|it| Some(it? + cost));
        Paths { ending, recurring }
    }

    fn or(self, other: Paths) -> Paths {
        let either = |one: Option<Amount>, other| [one, other].into_iter().flatten();
        let [ending, recurring] =
            [either(self.ending, other.ending), either(self.recurring, other.recurring)]
                .map(|costs| costs.reduce(|one, other| one.join(&other)));
        Paths { ending, recurring }
    }

    /// No path makes two calls.
    fn then(self, next: Paths) -> Paths {
        let calls_later = next.recurring.zip(self.ending.as_ref()).map(|(own, first)| own + first);
        let later = Paths { ending: None, recurring: calls_later };
        match &next.ending {
            Some(cost) => self.plus(cost).or(later),
            None => later,
        }
    }
}

/// One call of one definition.
pub(super) struct Walk<'w, 'p> {
    pub costs: &'w mut Costs<'p>,
    pub prover: &'w mut Prover<'p>,
    pub blueprint: &'p Blueprint,
    pub sizes: Sizes,
    /// The bits of a raised exception, once they are needed.
    pub raised: Option<Amount>,
    /// For each binder of a word, its bits.
    words: Vec<Amount>,
    /// The name of the loop after its `in`, and its `crec`.
    recursion: Option<(BinderId, ExprId)>,
}

impl<'w, 'p> Walk<'w, 'p> {
    pub fn new(
        costs: &'w mut Costs<'p>,
        prover: &'w mut Prover<'p>,
        blueprint: &'p Blueprint,
        sizes: Sizes,
    ) -> Self {
        let words = vec![Amount::UNKNOWN; blueprint.term.binders.len()];
        Walk { costs, prover, blueprint, sizes, raised: None, words, recursion: None }
    }

    /// The body, on words of these lengths.
    pub fn definition(mut self, args: &[Amount]) -> Outcome {
        let term = &self.blueprint.term;
        let (paths, bits) = self.function(term.root, args.to_vec());
        let bits = self.result(self.blueprint.function).or_better(bits);
        Outcome { cost: paths.ending.unwrap_or(Amount::UNKNOWN), bits }
    }

    fn function(&mut self, function: ExprId, args: Vec<Amount>) -> (Paths, Amount) {
        let (params, body) = self.blueprint.term.parameters(function);
        params.into_iter().zip(args).for_each(|(param, bits)| self.words[param.0] = bits);
        self.word(body)
    }

    fn mark(&self, expr: ExprId) -> Option<&'p Mark> {
        self.blueprint.term[expr].mark.map(|index| &self.blueprint.marks[index as usize])
    }

    /// The cost of `expr`, and the bits of its value.
    fn word(&mut self, expr: ExprId) -> (Paths, Amount) {
        let (paths, bits) = with_stack(|| self.unmarked(expr));
        match self.mark(expr) {
            Some(Mark::Holds(content)) => (paths, self.content(*content).or_better(bits)),
            _ => (paths, bits),
        }
    }

    fn unmarked(&mut self, expr: ExprId) -> (Paths, Amount) {
        let unit = |rule| Amount::from(fixed(&[rule]));
        match self.blueprint.term[expr].kind {
            ExprKind::Word { ref word, .. } => {
                (Paths::ending(unit(Rule::Val)), (word.len() as u64).into())
            }
            ExprKind::Local(binder) => {
                let bits = self.words[binder.0].clone();
                (Paths::ending(price(Rule::Env, &bits) + &unit(Rule::Val)), bits)
            }
            ExprKind::Unary(operator, operand) => {
                let (paths, bits) = self.word(operand);
                match operator {
                    Unary::Cons(_) => (paths.plus(&unit(Rule::Cons)), bits + 1),
                    Unary::Destr => (paths.plus(&unit(Rule::Destr)), bits.less(1)),
                    Unary::Test(_) => (paths.plus(&unit(Rule::Test)), 1.into()),
                }
            }
            ExprKind::Down { word, bound } => {
                let [(first, bits), (second, most)] = [word, bound].map(|it| self.word(it));
                (first.then(second).plus(&price(Rule::Down, &most)), bits.or_better(most))
            }
            ExprKind::If { test, then, otherwise } => {
                let [test, then, otherwise] = [test, then, otherwise].map(|it| self.word(it));
                let paths = test.0.then(then.0.or(otherwise.0));
                (paths.plus(&unit(Rule::If)), then.1.join(&otherwise.1))
            }
            ExprKind::Let { name, value, body } => {
                let (first, bits) = self.word(value);
                self.words[name.0] = bits;
                let (second, bits) = self.word(body);
                (first.then(second).plus(&application(1).into()), bits)
            }
            ExprKind::Letrec { name, crec, body } => {
                self.recursion = Some((name, crec));
                self.word(body)
            }
            ExprKind::Global(_) => self.call(expr, &[]),
            ExprKind::Apply { head, ref args } => {
                self.call(head, &args.iter().map(|arg| arg.expr).collect::<Vec<_>>())
            }
            ExprKind::Ascribe(inner, _) => self.word(inner),
            ExprKind::Fn { .. } | ExprKind::Crec { .. } => {
                unreachable!("the lowering passes words")
            }
        }
    }

    fn call(&mut self, head: ExprId, args: &[ExprId]) -> (Paths, Amount) {
        let (mut paths, mut lengths) =
            (Paths::ending(application(args.len() as u64).into()), Vec::new());
        for &arg in args {
            let (own, bits) = self.word(arg);
            paths = paths.then(own);
            lengths.push(bits);
        }
        // A `Crec` stands where a definition has its first `Val`, and is priced the same.
        let Outcome { cost, bits } = match (&self.blueprint.term[head].kind, self.recursion) {
            (&ExprKind::Local(own), Some((name, crec))) if own == name => {
                self.recursion(crec, &lengths[0])
            }
            (ExprKind::Local(_), _) => {
                let call = Paths { ending: None, recurring: Some(fixed(&[Rule::Env]).into()) };
                return (paths.then(call), self.any_result());
            }
            (ExprKind::Global(id), _) if let Some(&id) = self.costs.blueprints.routines.get(id) => {
                self.routine(id, head, args, &lengths)
            }
            (&ExprKind::Global(id), _) => {
                let vars =
                    if let Some(Mark::Passes(vars)) = self.mark(head) { &vars[..] } else { &[] };
                for (length, &var) in lengths.iter_mut().zip(vars) {
                    *length = self.content(Content::Value(var)).or_better(length.clone());
                }
                let extents = self.extents(vars);
                self.costs.body(self.prover, (id, lengths, extents))
            }
            _ => unreachable!("the lowering calls only names"),
        };
        (paths.plus(&cost), bits)
    }

    fn routine(
        &mut self,
        id: atr_vm::DefId,
        head: ExprId,
        args: &[ExprId],
        lengths: &[Amount],
    ) -> Outcome {
        let field = match self.mark(head) {
            Some(Mark::Scans(content)) => self.content(*content),
            _ => Amount::UNKNOWN,
        };
        let Outcome { cost, bits } = self.costs.routines.body(id, lengths, field);
        let name = self.costs.routines.name(id);
        self.costs.is_plain &= name != "nodes";
        // A ruler is built from these measures of the arguments.
        let measure = args.first().and_then(|&arg| self.argument(arg)).and_then(|var| {
            let (extent, codings, ty) =
                (&self.sizes.params[&var], &self.costs.codings, self.ty(var));
            match name {
                "nodes" => Some(&extent.nodes * codings.counted_of_each_node(ty)),
                "widest" => Some(extent.width.clone() + codings.widest_beyond_width(ty)),
                _ => None,
            }
        });
        Outcome { cost, bits: measure.unwrap_or(bits) }
    }

    /// The parameter of the function that `expr` names, if it names one.
    fn argument(&self, expr: ExprId) -> Option<Var> {
        let Blueprint { term, function, .. } = self.blueprint;
        let binder = term.local(expr)?;
        let place = term.parameters(term.root).0.iter().position(|&param| param == binder)?;
        self.costs.program.functions[*function].params.get(place).copied()
    }

    /// The most bits that a round gives.
    fn any_result(&mut self) -> Amount {
        let members = &self.costs.groups.of(self.blueprint.function).functions;
        members.iter().fold(Amount::ZERO, |most, &member| most.join(&self.result(member)))
    }

    /// All the rounds of a loop with a clock of so many bits. Each but the last makes a call.
    fn recursion(&mut self, crec: ExprId, clock: &Amount) -> Outcome {
        let Blueprint { term, function, registers, rounds_per_call, .. } = self.blueprint;
        let certificate = self.prover.certificate(*function).ok();
        let proved = certificate.as_ref().and_then(|it| it.calls.as_ref().ok());
        let proved = proved.map(|calls| self.sizes.amount(calls)).filter(Amount::is_known);
        let (calls, rounds) = match proved {
            Some(calls) => (calls.clone(), &calls * u64::from(*rounds_per_call)),
            None => (clock.clone() + 1, clock.clone() + 1),
        };
        let registers = registers.iter().map(|register| self.register(register, &calls));
        let args = [clock.clone()].into_iter().chain(registers).collect();
        let test = CLOCK_TEST.iter().map(|&(rule, measures)| match measures {
            Measures::Nothing => fixed(&[rule]).into(),
            Measures::FirstArgumentPlus(more) => price(rule, &(clock.clone() + u64::from(more))),
        });
        let round = self.function(term.recursion(crec).1, args).0.plus(&test.sum());
        let [last, other] = [round.ending, round.recurring].map(|it| it.unwrap_or(Amount::ZERO));
        Outcome { cost: &rounds.less(1) * &other + &last, bits: self.any_result() }
    }
}
