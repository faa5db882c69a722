//! The questions that can be asked of a program, and the work that their answers share.

use atr_vm::coding::Interface;
use atr_vm::limits::with_stack;
use atr_vm::{Argument, Call, DefId, Instr, Program, Shape, Signature, Size};

use super::budget::{self, Budget};
use super::entry::{Entry, Finding};
use super::evaluate::{Evaluator, Known};
use super::explanation::Log;
use super::figures::Dimensions;
use super::template::Precision;
use super::{Bound, BoundError, Cause, Variables, ml};

/// A use of a level-2 definition earns steps for at most this many of its instructions.
const EARNED_BY_A_USE: usize = 64;

/// Finds bounds for one program's definitions.
pub struct Analysis<'p> {
    program: &'p Program,
    known: Known,
    /// For each definition, its instructions and those of each use of a level-2 definition, which
    /// is evaluated in place.
    expanded: Vec<usize>,
    /// The steps that the file can still lend: to bounds in bits, and to attempts at tighter ones.
    reserves: [usize; 2],
    is_explaining: bool,
}

impl<'p> Analysis<'p> {
    pub fn new(program: &'p Program) -> Self {
        let (known, reserves) = (Known::default(), [budget::FILE_STEPS, budget::REFINING_STEPS]);
        let mut analysis =
            Analysis { program, known, expanded: Vec::new(), reserves, is_explaining: false };
        for (id, _) in program.definitions() {
            analysis.expanded.push(analysis.instructions(id, usize::MAX));
        }
        analysis
    }

    /// Each bound also shows how the recursions in its definition's term, and in the level-2
    /// definitions that it uses, were solved.
    pub fn explaining(program: &'p Program) -> Self {
        Analysis { is_explaining: true, ..Analysis::new(program) }
    }

    /// Bounds every run with this definition as its entry.
    pub fn bound(&mut self, id: DefId) -> Result<Bound, BoundError> {
        self.entry(id, &[], &[])
    }

    /// Bounds every run of `id` on words that nest lists as deep as `sizes` do. Of the formulas
    /// found, it shows the least at those sizes.
    pub fn sized<S>(&mut self, id: DefId, sizes: &[S]) -> Result<Bound, BoundError>
    where
        for<'s> &'s S: Into<Dimensions>,
    {
        self.entry(id, &[], &sizes.iter().map(Into::into).collect::<Vec<_>>())
    }

    /// The bound for arguments of these shapes, if there is a list in them.
    pub fn in_elements(
        &mut self,
        id: DefId,
        Signature { params, .. }: &Signature,
    ) -> Option<Bound> {
        let shapes = params.iter().filter(|it| it.params.is_empty()).map(|it| &it.result);
        let sizes: Vec<_> = shapes.clone().map(typical).collect();
        shapes.into_iter().any(has_list).then(|| self.sized(id, &sizes).ok())?
    }

    /// Bounds every run that differs from `call` only in its words and its oracles.
    pub fn of_call(&mut self, call: &Call<'p>) -> Result<Bound, BoundError> {
        self.of_sized_call(call, &[])
    }

    /// Bounds every run that differs from `call` only in its oracles and its words, where those nest
    /// lists as deep as `sizes` do.
    pub fn of_sized_call(&mut self, call: &Call<'p>, sizes: &[Size]) -> Result<Bound, BoundError> {
        let sizes: Vec<_> = sizes.iter().map(Dimensions::from).collect();
        self.entry(call.entry(), call.arguments(), &sizes)
    }

    /// The same for a call of `id` with these arguments, or with any if there are none. An ML entry's
    /// bound is always in the sizes of its ML arguments.
    pub fn entry(
        &mut self,
        id: DefId,
        arguments: &[Argument],
        sizes: &[Dimensions],
    ) -> Result<Bound, BoundError> {
        match Interface::of(self.program, id) {
            Some(interface) => self.ml_entry(id, &interface),
            None => self.core_entry(id, arguments, sizes),
        }
    }

    fn ml_entry(&mut self, id: DefId, interface: &Interface) -> Result<Bound, BoundError> {
        let variables = Variables::of_ml(self.program, id, interface);
        ml::in_sizes(self.core_entry(id, &[], &[])?, variables, interface)
            .map_err(|limit| BoundError::OverLimit { name: interface.entry.name.clone(), limit })
    }

    /// The bound in bits decides whether there is one. More precision may then find a tighter one.
    fn core_entry(
        &mut self,
        id: DefId,
        arguments: &[Argument],
        sizes: &[Dimensions],
    ) -> Result<Bound, BoundError> {
        self.judge_uses(id, arguments);
        let entry = Entry::new(self.program, id, arguments, sizes, &mut self.known);
        let name = || entry.name().to_owned();
        let in_bits = self.finding(id, &entry, Precision::Bits).0.map_err(|cause| match cause {
            Cause::Limit(limit) => BoundError::OverLimit { name: name(), limit },
            Cause::Flaw(flaw) => BoundError::IllTyped { name: name(), flaw },
        })?;
        let (in_sums, is_worth_capping) = self.finding(id, &entry, Precision::Sums);
        let mut findings = vec![in_bits];
        findings.extend(in_sums);
        if is_worth_capping && sizes.iter().any(|size| size.depth() > 0) {
            findings.extend(self.finding(id, &entry, Precision::Caps).0);
        }
        Ok(entry.bound(findings, sizes))
    }

    /// Also tells whether [`Precision::Caps`] would make a difference, as far as this got.
    fn finding(
        &mut self,
        id: DefId,
        entry: &Entry,
        precision: Precision,
    ) -> (Result<Finding, Cause>, bool) {
        let (log, mut is_worth_capping) = (self.is_explaining.then(Log::default), false);
        let finding = self.attempt(id, precision, |evaluator| {
            evaluator.log = log;
            let finding = entry.finding(evaluator);
            is_worth_capping = evaluator.is_worth_capping;
            finding
        });
        (finding, is_worth_capping)
    }

    /// Analyses in bits all that `id` uses or is passed, each after those before it and on its own
    /// budget.
    fn judge_uses(&mut self, id: DefId, arguments: &[Argument]) {
        let program = self.program;
        let used = program.code_of(id).filter_map(|pc| match program.instr(pc) {
            Instr::Def(used) => Some(*used),
            _ => None,
        });
        let passed = arguments.iter().filter_map(|argument| match argument {
            Argument::Definition(passed) => Some(*passed),
            _ => None,
        });
        for root in used.chain(passed) {
            for id in program.reachable(root, |id| !self.known.verdicts.contains_key(&id)) {
                let verdict = if is_inlined(program, id) { Ok(()) } else { self.judge(id) };
                self.known.verdicts.insert(id, verdict);
            }
        }
    }

    fn judge(&mut self, id: DefId) -> Result<(), Cause> {
        let entry = Entry::new(self.program, id, &[], &[], &mut self.known);
        self.attempt(id, Precision::Bits, |evaluator| entry.evaluate(evaluator).map(drop))
    }

    /// Does some work on the budget of `id`.
    fn attempt<R>(
        &mut self,
        id: DefId,
        precision: Precision,
        work: impl FnOnce(&mut Evaluator) -> Result<R, Cause>,
    ) -> Result<R, Cause> {
        let instructions = self.instructions(id, EARNED_BY_A_USE);
        let reserve = &mut self.reserves[usize::from(precision > Precision::Bits)];
        let budget = Budget::new(instructions, *reserve);
        budget.foresee(self.expanded[id as usize])?;
        let mut evaluator = Evaluator::new(self.program, &mut self.known, precision, &budget);
        let result = with_stack(|| work(&mut evaluator));
        *reserve -= budget.borrowed();
        budget.check()?;
        result
    }

    /// The instructions of `id`, with up to `most` for each use of a level-2 definition.
    fn instructions(&self, id: DefId, most: usize) -> usize {
        let counts = self.program.code_of(id).map(|pc| match *self.program.instr(pc) {
            Instr::Def(used) if is_inlined(self.program, used) => {
                self.expanded[used as usize].min(most)
            }
            _ => 1,
        });
        counts.fold(0, usize::saturating_add)
    }
}

/// A definition of level 2 is evaluated at each use, with its arguments at hand.
pub(super) fn is_inlined(program: &Program, id: DefId) -> bool {
    program.definition(id).ty.level() == 2
}

fn has_list(shape: &Shape) -> bool {
    matches!(shape, Shape::List(_)) || shape.parts().iter().any(has_list)
}

/// A size that words of this shape can have.
fn typical(shape: &Shape) -> Size {
    let parts = shape.parts().iter().map(typical).reduce(Size::join);
    let count = if matches!(shape, Shape::List(_)) { 64 } else { shape.parts().len() as u64 };
    parts.map_or(Size::of_word(8), |part| part.listed(count))
}

#[cfg(test)]
mod tests {
    use atr_diagnostic::SourceFile;
    use atr_syntax::{NoImports, compile_core};

    use super::*;
    use crate::Limit;

    #[test]
    fn what_is_tried_for_a_definition_depends_on_none_before_it() {
        let source = include_str!("lemmas.atr").to_owned()
            + "val capped = fn x list => down (cons x list) x
               val user = fn x list => capped x list
               val plain = fn x list => cons x list";
        let program = compile_core(SourceFile::named("t", source), &mut NoImports).unwrap();
        let sizes = ["8", "4x8"].map(|size| size.parse::<Size>().unwrap());
        let mut analysis = Analysis::new(&program);
        let tries = ["plain", "capped", "plain", "user", "user"]
            .map(|name| analysis.sized(program.find(name).unwrap(), &sizes).unwrap().costs.len());
        assert_eq!(tries, [2, 3, 2, 3, 3]);
    }

    #[test]
    fn a_file_has_one_reserve_and_cheap_definitions_need_none() {
        let link =
            |n| format!("val r{} = fn (f : N_◇ -> N_◇) (x : N_◇) => r{n} f (r{n} f x)\n", n + 1);
        let source = "val r0 = fn (f : N_◇ -> N_◇) (x : N_◇) => f x\n".to_owned()
            + &(0..10).map(link).collect::<String>()
            + "val cheap = fn (x : N_◇) => c0 x val dear = r10 cheap";
        let program = compile_core(SourceFile::named("t", &source), &mut NoImports).unwrap();
        let [cheap, dear] = ["cheap", "dear"].map(|name| program.find(name).unwrap());
        let mut analysis = Analysis { reserves: [100_000, 0], ..Analysis::new(&program) };
        assert!(analysis.bound(dear).is_ok());
        let refusal = (0..50).find_map(|_| {
            analysis.known = Known::default();
            analysis.bound(dear).err()
        });
        assert!(matches!(refusal, Some(BoundError::OverLimit { limit: Limit::FileWork, .. })));
        assert!(analysis.bound(cheap).is_ok());
    }
}
