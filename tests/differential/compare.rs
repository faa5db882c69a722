//! Holds the compiler and both machines to the model, on one generated program.
//!
//! This file needs only `atr-model`, `atr-compiler` and `atr-vm`, so a fuzz target can include it.

use std::ops::ControlFlow;
use std::sync::Mutex;

use atr_compiler::{Compilation, NoImports, SourceFile, compile};
use atr_model::{Case, Fault, Inputs};
use atr_vm::cek::{Charge, Observer};
use atr_vm::cost::Tally;
use atr_vm::{Argument, Budget, Call, Oracles, Outcome, Program, Rule, RunError, Word};

/// A generated program, compiled. Each check panics at the first disagreement.
pub struct Subject {
    case: Case,
    program: Program,
}

impl Subject {
    pub fn compile(case: Case) -> Subject {
        let _evidence = Evidence { case: &case, inputs: None };
        let Compilation { program, reports } = compile_case(&case);
        let reports: Vec<_> = reports.iter().map(|report| report.render(false)).collect();
        assert!(reports.is_empty(), "a well-typed program is refused:\n{}", reports.join("\n"));
        Subject { case: case.clone(), program: program.unwrap() }
    }

    pub fn case(&self) -> &Case {
        &self.case
    }

    /// The reference evaluator and both machines agree, unless the run has over `max_nodes` nodes.
    /// Says whether it was short enough.
    pub fn check_against_reference(&self, inputs: &Inputs, max_nodes: u64) -> bool {
        let _evidence = Evidence { case: &self.case, inputs: Some(inputs) };
        let Some(expected) = self.case.evaluate(inputs, max_nodes) else { return false };
        let run = Run::new(&self.program, self.case.entry(), inputs);
        let traced = run.trace(max_nodes).expect("the trace ends where the reference does");
        assert_eq!(traced.in_model_terms(), expected, "trace (left) against the reference");
        run.check_tuned(&traced);
        true
    }

    /// The tuned machine agrees with the trace, as far as that gets in `max_nodes` nodes. Says
    /// whether it got to the end.
    pub fn check_against_trace(&self, inputs: &Inputs, max_nodes: u64) -> bool {
        let _evidence = Evidence { case: &self.case, inputs: Some(inputs) };
        let run = Run::new(&self.program, self.case.entry(), inputs);
        let traced = run.trace(max_nodes);
        match &traced {
            Ok(traced) => run.check_tuned(traced),
            Err(cost_so_far) => run.check_out_of_fuel(cost_so_far - 1),
        }
        traced.is_ok()
    }

    /// Saving and loading changes nothing, and stripping changes no run.
    pub fn check_bytecode(&self, inputs: &Inputs, fuel: u64) {
        let _evidence = Evidence { case: &self.case, inputs: Some(inputs) };
        let reload = |program: &Program| {
            let loaded = Program::from_bytes(&program.to_bytes()).expect("a saved program loads");
            assert!(loaded == *program, "saving and loading changes the program");
            loaded
        };
        let mut stripped = reload(&self.program);
        stripped.strip();
        let run = |program: &Program| Run::new(program, self.case.entry(), inputs).with_fuel(fuel);
        assert_eq!(run(&reload(&stripped)), run(&self.program), "stripped (left) against whole");
    }

    /// The program with this fault is refused. Says whether it has a place for the fault.
    pub fn check_fault(&self, fault: Fault) -> bool {
        let Some(faulty) = self.case.with_fault(fault) else { return false };
        let _evidence = Evidence { case: &faulty, inputs: None };
        let Compilation { program, reports } = compile_case(&faulty);
        assert!(program.is_none(), "{fault:?} is accepted");
        let shown = reports[0].render(false);
        assert!(codes(fault).contains(&reports[0].diagnostic.code.id()), "{fault:?}:\n{shown}");
        true
    }
}

fn compile_case(case: &Case) -> Compilation {
    compile(SourceFile::named("generated.atr", case.source()), None, &mut NoImports)
}

/// The errors that may be the first for a fault.
fn codes(fault: Fault) -> &'static [&'static str] {
    match fault {
        Fault::CallInTest => &["E402"],
        Fault::CallInBound => &["E404"],
        Fault::CallInOwnArgument => &["E403"],
        Fault::CallInTwoArguments | Fault::CallInBindingAndBody => &["E401"],
        Fault::CallInPassedFunction => &["E405"],
        Fault::CallInOtherRecursion => &["E406"],
        Fault::RecursiveFunctionPassed => &["E407"],
        Fault::ShiftedCall => &["E201", "E408"],
        Fault::ComputationalClock => &["E304"],
        Fault::OracularCons => &["E201"],
        Fault::WordApplied => &["E203"],
        Fault::FunctionAsOperand => &["E202"],
        Fault::UnboundName => &["E101"],
        Fault::IterableOracle => &["E208"],
    }
}

/// Prints what reproduces a failure, whether a check panics or the code under test does.
struct Evidence<'e> {
    case: &'e Case,
    inputs: Option<&'e Inputs>,
}

impl Drop for Evidence<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("\n{}", self.case);
            self.inputs.inspect(|inputs| eprintln!("{inputs}"));
        }
    }
}

/// All that the CEK machine tells of a finished run.
struct Traced {
    outcome: Outcome,
    tallies: [Tally; Rule::ALL.len()],
    questions: Vec<Question>,
}

/// An oracle's name, and what it was asked.
type Question = (String, Vec<Word>);

impl Traced {
    fn in_model_terms(&self) -> atr_model::Outcome {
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

/// A call with the model's arguments and oracles.
struct Run<'r> {
    call: Call<'r>,
    oracles: Vec<(String, atr_model::Oracle)>,
}

impl<'r> Run<'r> {
    fn new(program: &'r Program, entry: &str, inputs: &Inputs) -> Self {
        let mut oracles: Vec<_> = inputs.oracles.clone().into_iter().collect();
        let arguments = inputs.args.iter().enumerate().map(|(index, arg)| match arg {
            atr_model::Argument::Word(bits) => Argument::Word(bits.iter().copied().collect()),
            atr_model::Argument::Oracle(oracle) => {
                let name = format!("argument {index}");
                oracles.push((name.clone(), *oracle));
                Argument::Oracle(name)
            }
        });
        let entry = program.find(entry).expect("the entry is defined");
        let call = Call::new(program, entry, arguments.collect()).expect("the inputs suit it");
        Run { call, oracles }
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
    fn trace(&self, max_nodes: u64) -> Result<Traced, u64> {
        let mut counter = Counter { tallies: Default::default(), nodes_left: max_nodes };
        let (result, questions) =
            self.asking(|oracles| self.call.trace(oracles, Budget::default(), &mut counter));
        match result {
            Ok(outcome) => Ok(Traced { outcome, tallies: counter.tallies, questions }),
            Err(RunError::Stopped) => Err(counter.tallies.iter().map(|tally| tally.cost).sum()),
            Err(error) => panic!("the trace fails: {error}"),
        }
    }

    fn with_fuel(&self, fuel: u64) -> Result<Outcome, RunError> {
        self.asking(|oracles| self.call.run(oracles, budget(fuel))).0
    }

    fn check_tuned(&self, traced: &Traced) {
        let Traced { outcome, tallies, questions } = traced;
        let (result, asked) = self.asking(|oracles| self.call.run(oracles, Budget::default()));
        assert_eq!(result.as_ref(), Ok(outcome), "run (left) against trace");
        assert_eq!(&asked, questions, "the questions of run (left) against trace");

        let cost = outcome.cost;
        let (tallied, _) = self.asking(|oracles| self.call.tally(oracles, budget(cost)));
        assert_eq!(tallied, Ok((outcome.clone(), *tallies)), "tally (left) against trace");

        assert_eq!(self.with_fuel(cost).as_ref(), Ok(outcome), "run with just enough fuel");
        self.check_out_of_fuel(cost - 1);
        self.check_out_of_fuel(cost / 3);
    }

    fn check_out_of_fuel(&self, fuel: u64) {
        assert_eq!(
            self.with_fuel(fuel),
            Err(RunError::OutOfFuel(fuel)),
            "run with too little fuel"
        );
    }
}

fn budget(fuel: u64) -> Budget<'static> {
    Budget { fuel, ..Budget::default() }
}
