//! The ways to run a call. Every run starts on the CEK machine.

use std::collections::BTreeSet;

use atr_vm::cek;
use atr_vm::cost::{Price, Tally, Tariff};
use atr_vm::runtime::Runtime;
use atr_vm::{
    Argument, Budget, Call, DefId, Machine, Oracles, Outcome, Program, Rule, RunError, Type, Word,
};

use crate::tiering::Tiering;
use crate::{Optimisation, Refusal};

/// What can be done with a [`Call`] on its [`Machine`].
pub trait Run {
    fn run(&self, oracles: &mut Oracles<'_>, budget: Budget<'_>) -> Result<Outcome, RunError>;

    /// Runs, and divides the cost among the rules, in the order of [`Rule::ALL`].
    fn tally(
        &self,
        oracles: &mut Oracles<'_>,
        budget: Budget<'_>,
    ) -> Result<(Outcome, [Tally; Rule::ALL.len()]), RunError>;

    /// Runs, whatever comes of it, and says which optimisations that used.
    fn optimisations(
        &self,
        oracles: &mut Oracles<'_>,
        budget: Budget<'_>,
    ) -> BTreeSet<Optimisation>;
}

impl Run for Call<'_> {
    fn run(&self, oracles: &mut Oracles<'_>, budget: Budget<'_>) -> Result<Outcome, RunError> {
        add_up(self, Tariff::Cost, oracles, budget)
    }

    fn tally(
        &self,
        oracles: &mut Oracles<'_>,
        budget: Budget<'_>,
    ) -> Result<(Outcome, [Tally; Rule::ALL.len()]), RunError> {
        let mut tallies = [Tally::default(); Rule::ALL.len()];
        if self.machine() == Machine::Cek {
            return Ok((self.trace(oracles, budget, &mut tallies)?, tallies));
        }
        // Optimised code keeps one sum, so each figure takes a run. That is still far quicker than
        // to watch every node, and oracles are asked nothing new.
        let outcome = self.run(oracles, budget)?;
        let mut sum = |tariff| add_up(self, tariff, oracles, budget).map(|outcome| outcome.cost);
        for (rule, tally) in Rule::ALL.into_iter().zip(&mut tallies) {
            tally.count = sum(Tariff::CountOf(rule))?;
            let is_plain = rule.price() == Price::UNIT || tally.count == 0;
            tally.cost = if is_plain { tally.count } else { sum(Tariff::CostOf(rule))? };
        }
        Ok((outcome, tallies))
    }

    fn optimisations(
        &self,
        oracles: &mut Oracles<'_>,
        budget: Budget<'_>,
    ) -> BTreeSet<Optimisation> {
        let runtime = Runtime::new(self, oracles, budget, Tariff::Cost);
        let Some(mut tiering) = Tiering::of(&runtime) else { return BTreeSet::new() };
        let _ = cek::run(runtime, &mut (), &mut tiering);
        tiering.optimisations()
    }
}

fn add_up(
    call: &Call<'_>,
    tariff: Tariff,
    oracles: &mut Oracles<'_>,
    budget: Budget<'_>,
) -> Result<Outcome, RunError> {
    let runtime = Runtime::new(call, oracles, budget, tariff);
    match Tiering::of(&runtime) {
        Some(mut tiering) => cek::run(runtime, &mut (), &mut tiering),
        None => cek::run(runtime, &mut (), &mut ()),
    }
}

/// What the optimiser would make of all of an entry. Its function parameters stand as oracles.
pub fn lowered(program: &Program, entry: DefId) -> Result<String, Refusal> {
    let params = program.definition(entry).ty.params.iter().zip(program.parameter_names(entry));
    let stand_in = |(index, (param, name)): (usize, (&Type, Option<&str>))| match name {
        _ if param.is_word() => Argument::Word(Word::empty()),
        Some(name) => Argument::Oracle(name.to_owned()),
        None => Argument::Oracle(format!("#{}", index + 1)),
    };
    let call = Call::unchecked(program, entry, params.enumerate().map(stand_in).collect());
    crate::listing(&Runtime::new(&call, &mut Oracles::default(), Budget::default(), Tariff::Cost))
}
