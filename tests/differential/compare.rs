//! Holds the compiler and both machines to the model, on one generated program.
//!
//! This module needs only `atr-model`, `atr-compiler` and the machines, so a fuzz target can use it.

#[path = "machines.rs"]
pub mod machines;

use std::collections::BTreeSet;

use atr_compiler::{Compilation, NoImports, SourceFile, compile};
use atr_model::{Case, Fault, Inputs};
use atr_optimiser::Optimisation;
use atr_vm::{Argument, Call, Program};

use machines::Run;

/// A generated program, compiled. Each check panics at the first disagreement.
pub struct Subject {
    case: Case,
    program: Program,
}

impl Subject {
    pub fn compile(case: Case) -> Subject {
        let _evidence = Evidence { case: &case, inputs: None };
        let Compilation { program, reports, .. } = compile_case(&case);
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
        let run = self.run(&self.program, inputs);
        let traced = run.trace(max_nodes).expect("the trace ends where the reference does");
        assert_eq!(traced.in_model_terms(), expected, "trace (left) against the reference");
        run.check_optimised(&traced);
        true
    }

    /// The optimiser agrees with the trace, as far as that gets in `max_nodes` nodes. Says
    /// whether it got to the end.
    pub fn check_against_trace(&self, inputs: &Inputs, max_nodes: u64) -> bool {
        let _evidence = Evidence { case: &self.case, inputs: Some(inputs) };
        self.run(&self.program, inputs).check_against_trace(max_nodes)
    }

    /// What the optimiser uses for a run that has been checked to its end.
    pub fn optimisations(&self, inputs: &Inputs) -> BTreeSet<Optimisation> {
        self.run(&self.program, inputs).optimisations()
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
        let run = |program: &Program| self.run(program, inputs).with_fuel(fuel);
        assert_eq!(run(&reload(&stripped)), run(&self.program), "stripped (left) against whole");
    }

    /// The program with this fault is refused. Says whether it has a place for the fault.
    pub fn check_fault(&self, fault: Fault) -> bool {
        let Some(faulty) = self.case.with_fault(fault) else { return false };
        let _evidence = Evidence { case: &faulty, inputs: None };
        let Compilation { program, reports, .. } = compile_case(&faulty);
        assert!(program.is_none(), "{fault:?} is accepted");
        let shown = reports[0].render(false);
        assert!(codes(fault).contains(&reports[0].diagnostic.code.id()), "{fault:?}:\n{shown}");
        true
    }

    fn run<'p>(&self, program: &'p Program, inputs: &Inputs) -> Run<'p> {
        let mut oracles: Vec<_> = inputs.oracles.clone().into_iter().collect();
        let arguments = inputs.args.iter().enumerate().map(|(index, arg)| match arg {
            atr_model::Argument::Word(bits) => Argument::Word(bits.iter().copied().collect()),
            atr_model::Argument::Oracle(oracle) => {
                let name = format!("argument {index}");
                oracles.push((name.clone(), *oracle));
                Argument::Oracle(name)
            }
        });
        let entry = program.find(self.case.entry()).expect("the entry is defined");
        let call = Call::new(program, entry, arguments.collect()).expect("the inputs suit it");
        Run { call, oracles }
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
