//! The prover: what it proves, and that no run passes what it has proved.
//!
//! Each program's first line states its verdict and the order of its steps.

#[path = "../../../../tests/ml/generator/mod.rs"]
#[expect(dead_code, reason = "the arguments are made from the IR's types")]
mod generator;
mod mutants;
mod rules;
mod runs;

use std::ops::Range;

use atr_diagnostic::SourceFile;
use atr_ml::ir::{Entry, FunctionId, Groups, Program};
use atr_ml::sizes::Prover;
use atr_ml::sizes::steps::{Factor, Formula, Variable};
use atr_ml::{elaborate, translate, typed};
use atr_syntax::NoImports;
use atr_vm::coding::Codec;

fn seeds(usual_count: u64) -> Range<u64> {
    let setting = |name| std::env::var(name).ok().map(|text| text.parse::<u64>().expect(name));
    let first = setting("ATR_SEED").unwrap_or(0);
    first..first + setting("ATR_CASES").unwrap_or(usual_count)
}

fn typed(source: &str) -> typed::Program {
    let file = SourceFile::named("test.sml", source);
    let elaboration = elaborate::elaborate(translate::BASIS, file, &mut NoImports);
    elaboration.program.unwrap_or_else(|| panic!("{source}\n{:?}", elaboration.faults))
}

fn translated(source: &str) -> Program {
    translate::translate(&typed(source)).unwrap()
}

/// The name and text of each program.
fn programs() -> Vec<(String, String)> {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/sizes/programs"));
    let read = |file: std::fs::DirEntry| {
        (file.file_name().into_string().unwrap(), std::fs::read_to_string(file.path()).unwrap())
    };
    let mut programs: Vec<_> = folder.unwrap().map(Result::unwrap).map(read).collect();
    programs.sort();
    programs
}

fn main_entry(program: &Program) -> &Entry {
    program.entries.iter().find(|entry| entry.name == "main").or(program.entries.last()).unwrap()
}

/// The function, and each that is called from outside its own group while that one runs.
fn reached(program: &Program, groups: &Groups, function: FunctionId) -> Vec<FunctionId> {
    let (mut reached, mut next) = (vec![function], 0);
    while let Some(&caller) = reached.get(next) {
        next += 1;
        for callee in
            groups.of(caller).functions.iter().flat_map(|&id| program.functions[id].body.callees())
        {
            if !groups.are_together(caller, callee) && !reached.contains(&callee) {
                reached.push(callee);
            }
        }
    }
    reached
}

/// As in `proved, n log n`, `unary, 2^n` or `no bound on calls`, once runs have been held to it.
fn verdict(program: &Program, name: &str) -> String {
    let groups = Groups::new(program);
    let (mut prover, entry) = (Prover::new(program, &groups), main_entry(program));
    assert!(runs::hold(program, &mut prover, name, 0) > 0, "{name}");
    let certificates: Vec<_> = reached(program, &groups, entry.function)
        .into_iter()
        .map(|id| prover.certificate(id).unwrap())
        .collect();
    if certificates.iter().any(|certificate| certificate.calls.is_err()) {
        return "no bound on calls".into();
    } else if certificates
        .iter()
        .any(|it| it.sizes.values().any(Result::is_err) || it.tallies.values().any(Result::is_err))
    {
        return "no bound on sizes".into();
    }
    let kind = if certificates[0].tallied.is_empty() { "proved" } else { "unary" };
    let Ok(steps) = prover.steps(entry, &|_| true).unwrap() else { return kind.into() };
    let assumed: String =
        steps.assumptions.iter().map(|assumption| format!(", if {}", assumption.fact)).collect();
    format!("{kind}, {}{assumed}", order(&steps.formula, entry).with_carets())
}

/// In the entry's counts, which are numbered in turn, or in its bits if it has none.
fn order(formula: &Formula, entry: &Entry) -> atr_bound::Order {
    let (params, datatypes) = (&entry.signature.params, &entry.signature.datatypes);
    let counts = params.iter().enumerate().flat_map(|(argument, ty)| {
        (0..Codec::new(ty, datatypes).levels())
            .map(move |level| Variable::Count { argument, level })
    });
    let mut growing: Vec<_> = counts.collect();
    if growing.is_empty() {
        growing.extend((0..params.len()).map(|argument| Variable::Bits { argument }));
    }
    let factor = |factor: &Factor| {
        let number = 1 + growing.iter().position(|&it| it == factor.variable())?;
        let name = if growing.len() == 1 { "n".to_owned() } else { format!("n{number}") };
        Some(match factor {
            Factor::Exponential(_) => format!("2^{name}").parse().unwrap(),
            Factor::Plain(_) => name.parse().unwrap(),
            Factor::Log(_) => format!("log {name}").parse::<atr_bound::Order>().unwrap(),
        })
    };
    formula.terms.iter().map(|(_, factors)| factors.iter().filter_map(factor).product()).sum()
}

#[test]
fn each_program_has_its_verdict_and_no_run_passes_a_bound() {
    let differs = |(name, source): (String, String)| {
        let line = format!("(* {} *)", verdict(&translated(&source), &name));
        (source.lines().next() != Some(&line)).then(|| format!("{name}: {line}\n"))
    };
    let wrong: String = programs().into_iter().filter_map(differs).collect();
    assert!(wrong.is_empty(), "\n{wrong}");
}

#[test]
fn no_run_of_a_generated_program_passes_a_bound() {
    let hold = |seed| {
        let source = generator::program(seed).source;
        runs::prove_and_hold(&translated(&source), &source, seed)
    };
    assert!(seeds(8).map(hold).sum::<usize>() > 0);
}
