//! Holds the optimiser to the CEK machine, on one call.

use std::collections::BTreeSet;
use std::ops::ControlFlow;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

use atr_optimiser::{Optimisation, Run as _};
use atr_vm::cek::{Charge, Observer};
use atr_vm::cost::Tally;
use atr_vm::{Budget, Call, Machine, Oracles, Outcome, Rule, RunError, Word};

/// All that the CEK machine tells of a finished run.
pub struct Traced {
    outcome: Outcome,
    tallies: [Tally; Rule::ALL.len()],
    questions: Vec<Question>,
}

/// An oracle's name, and what it was asked.
type Question = (String, Vec<Word>);

impl Traced {
    pub fn in_model_terms(&self) -> atr_model::Outcome {
        let used = Rule::ALL.iter().zip(self.tallies).filter(|(_, tally)| tally.count > 0);
        let rules = used
            .map(|(rule, Tally { count, cost })| (rule.name(), atr_model::Tally { count, cost }));
        atr_model::Outcome {
            value: self.outcome.value.bits().collect(),
            cost: self.outcome.cost,
            rules: rules.collect(),
            cut_offs: self.outcome.cut_offs.values().sum(),
        }
    }
}

/// Adds up nodes by rule, and stops the run when there are too many.
struct Counter {
    tallies: [Tally; Rule::ALL.len()],
    nodes_left: u64,
}

impl Observer for Counter {
    fn charge(&mut self, charge: Charge) -> ControlFlow<()> {
        self.tallies.charge(charge)?;
        let Some(nodes_left) = self.nodes_left.checked_sub(1) else {
            return ControlFlow::Break(());
        };
        self.nodes_left = nodes_left;
        ControlFlow::Continue(())
    }
}

/// A call with the model's oracles.
pub struct Run<'r> {
    pub call: Call<'r>,
    pub oracles: Vec<(String, atr_model::Oracle)>,
}

impl Run<'_> {
    /// The optimiser agrees with the trace, as far as that gets in `max_nodes` nodes. Says
    /// whether it got to the end.
    pub fn check_against_trace(&self, max_nodes: u64) -> bool {
        let traced = self.trace(max_nodes);
        match &traced {
            Ok(traced) => self.check_optimised(traced),
            Err(cost) => {
                machines(*cost).into_iter().for_each(|m| self.on(m).check_out_of_fuel(cost - 1));
            }
        }
        traced.is_ok()
    }

    /// What the optimiser uses for this run, which must be one that ends.
    pub fn optimisations(&self) -> BTreeSet<Optimisation> {
        let used = |machine| {
            let call = self.call.clone().on(machine);
            self.asking(|oracles| call.optimisations(oracles, Budget::default())).0
        };
        machines(0).into_iter().flat_map(used).collect()
    }

    fn on(&self, machine: Machine) -> Self {
        Run { call: self.call.clone().on(machine), oracles: self.oracles.clone() }
    }

    /// Gives `run` fresh oracles, and notes each new question that it asks.
    fn asking<T>(&self, run: impl FnOnce(&mut Oracles<'_>) -> T) -> (T, Vec<Question>) {
        let questions = Mutex::new(Vec::new());
        let mut oracles = Oracles::default();
        for (name, oracle) in &self.oracles {
            let answerer = |question: &[Word]| {
                questions.lock().unwrap().push((name.clone(), question.to_vec()));
                let words: Vec<_> = question.iter().map(|word| word.bits().collect()).collect();
                Ok(oracle.answer(&words).into_iter().collect())
            };
            oracles.bind(name, Box::new(answerer));
        }
        let result = run(&mut oracles);
        drop(oracles);
        (result, questions.into_inner().unwrap())
    }

    /// The whole run, or the cost of its first nodes if there are over `max_nodes`.
    pub fn trace(&self, max_nodes: u64) -> Result<Traced, u64> {
        let mut counter = Counter { tallies: Default::default(), nodes_left: max_nodes };
        let (result, questions) =
            self.asking(|oracles| self.call.trace(oracles, Budget::default(), &mut counter));
        match result {
            Ok(outcome) => Ok(Traced { outcome, tallies: counter.tallies, questions }),
            Err(RunError::Stopped) => Err(counter.tallies.iter().map(|tally| tally.cost).sum()),
            Err(error) => panic!("the trace fails: {error}"),
        }
    }

    pub fn with_fuel(&self, fuel: u64) -> Result<Outcome, RunError> {
        self.within(budget(fuel))
    }

    fn within(&self, budget: Budget<'_>) -> Result<Outcome, RunError> {
        self.asking(|oracles| self.call.run(oracles, budget)).0
    }

    pub fn check_optimised(&self, traced: &Traced) {
        let Traced { outcome, tallies, .. } = traced;
        let machines = machines(outcome.cost);
        machines.into_iter().for_each(|machine| self.on(machine).check_run(traced));
        let call = self.call.clone().on(machines[outcome.cost as usize % machines.len()]);
        let (tallied, _) = self.asking(|oracles| call.tally(oracles, budget(outcome.cost)));
        assert_eq!(tallied, Ok((outcome.clone(), *tallies)), "tally (left) against trace");
    }

    fn check_run(&self, Traced { outcome, questions, .. }: &Traced) {
        let (result, asked) = self.asking(|oracles| self.call.run(oracles, Budget::default()));
        assert_eq!(result.as_ref(), Ok(outcome), "run (left) against trace");
        assert_eq!(&asked, questions, "the questions of run (left) against trace");

        let cost = outcome.cost;
        self.check_watched(outcome);
        self.check_out_of_fuel(cost - 1);
        self.check_out_of_fuel(cost / 3);
        self.check_short_of_memory(outcome);
        if let Some((name, question)) = questions.first().cloned() {
            let unbound = self.call.run(&mut Oracles::default(), Budget::default());
            assert_eq!(unbound, Err(RunError::Oracle { name, question, cause: None }));
        }
    }

    /// Fuel equal to the cost is enough, and a watcher sees the cost only rise towards it.
    fn check_watched(&self, outcome: &Outcome) {
        let seen = AtomicU64::new(0);
        let watch = |cost| {
            let before = seen.swap(cost, Ordering::Relaxed);
            assert!((before..=outcome.cost).contains(&cost), "the watcher sees {before}, {cost}");
            ControlFlow::Continue(())
        };
        let result = self.within(Budget { watch: Some(&watch), ..budget(outcome.cost) });
        assert_eq!(result.as_ref(), Ok(outcome), "run with just enough fuel");
    }

    /// A run that is short of memory may fail, but never gives another answer.
    fn check_short_of_memory(&self, outcome: &Outcome) {
        let memory = 1024 << (outcome.cost % 10);
        let result = self.within(Budget { memory, ..Budget::default() });
        if result != Err(RunError::OutOfMemory(memory)) {
            assert_eq!(result.as_ref(), Ok(outcome), "run in {memory} bytes");
        }
    }

    fn check_out_of_fuel(&self, fuel: u64) {
        assert_eq!(
            self.with_fuel(fuel),
            Err(RunError::OutOfFuel(fuel)),
            "run with too little fuel"
        );
    }
}

/// The usual machine, one that optimises each recursion from its first round, and one that hands
/// over in some later round.
fn machines(choice: u64) -> [Machine; 3] {
    [Machine::Tiered, Machine::HotAfter(1), Machine::HotAfter(2 + (choice % 5) as u32)]
}

fn budget(fuel: u64) -> Budget<'static> {
    Budget { fuel, ..Budget::default() }
}
