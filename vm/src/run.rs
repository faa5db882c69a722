//! The ways to run a call. Every run starts on the CEK machine.

use std::collections::BTreeSet;

use crate::cek::{self, Observer};
use crate::cost::{Price, Tally, Tariff};
use crate::optimiser::{self, Optimisation, Refusal};
use crate::runtime::Runtime;
use crate::tiering::Tiering;
use crate::{
    Argument, Budget, Call, DefId, Machine, Oracles, Outcome, Program, Rule, RunError, Type, Word,
};

impl Call<'_> {
    /// Runs on the call's [`Machine`].
    pub fn run(&self, oracles: &mut Oracles<'_>, budget: Budget<'_>) -> Result<Outcome, RunError> {
        self.add_up(Tariff::Cost, oracles, budget)
    }

    /// Runs one rule at a time, and shows each to `observer`.
    pub fn trace(
        &self,
        oracles: &mut Oracles<'_>,
        budget: Budget<'_>,
        observer: &mut impl Observer,
    ) -> Result<Outcome, RunError> {
        cek::run(Runtime::new(self, oracles, budget, Tariff::Cost), observer, &mut ())
    }

    /// Runs, and divides the cost among the rules, in the order of [`Rule::ALL`].
    pub fn tally(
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
        let mut sum = |tariff| self.add_up(tariff, oracles, budget).map(|outcome| outcome.cost);
        for (rule, tally) in Rule::ALL.into_iter().zip(&mut tallies) {
            tally.count = sum(Tariff::CountOf(rule))?;
            let is_plain = rule.price() == Price::UNIT || tally.count == 0;
            tally.cost = if is_plain { tally.count } else { sum(Tariff::CostOf(rule))? };
        }
        Ok((outcome, tallies))
    }

    /// Runs, whatever comes of it, and says which optimisations that used.
    pub fn optimisations(
        &self,
        oracles: &mut Oracles<'_>,
        budget: Budget<'_>,
    ) -> BTreeSet<Optimisation> {
        let runtime = Runtime::new(self, oracles, budget, Tariff::Cost);
        let Some(mut tiering) = Tiering::of(&runtime) else { return BTreeSet::new() };
        let _ = cek::run(runtime, &mut (), &mut tiering);
        tiering.optimisations()
    }

    fn add_up(
        &self,
        tariff: Tariff,
        oracles: &mut Oracles<'_>,
        budget: Budget<'_>,
    ) -> Result<Outcome, RunError> {
        let runtime = Runtime::new(self, oracles, budget, tariff);
        match Tiering::of(&runtime) {
            Some(mut tiering) => cek::run(runtime, &mut (), &mut tiering),
            None => cek::run(runtime, &mut (), &mut ()),
        }
    }
}

impl Program {
    /// What the optimiser would make of all of an entry. Its function parameters stand as oracles.
    pub fn lowered(&self, entry: DefId) -> Result<String, Refusal> {
        let params = self.definition(entry).ty.params.iter().zip(self.parameter_names(entry));
        let stand_in = |(index, (param, name)): (usize, (&Type, Option<&str>))| match name {
            _ if param.is_word() => Argument::Word(Word::empty()),
            Some(name) => Argument::Oracle(name.to_owned()),
            None => Argument::Oracle(format!("#{}", index + 1)),
        };
        let call = Call::unchecked(self, entry, params.enumerate().map(stand_in).collect());
        optimiser::listing(&Runtime::new(
            &call,
            &mut Oracles::default(),
            Budget::default(),
            Tariff::Cost,
        ))
    }
}
