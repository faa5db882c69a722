//! Every well-typed definition has a bound, and no run exceeds it.

use std::fs;

use atr_compiler::bound::BoundError;
use atr_model::Case;
use atr_vm::{Program, Type};

use crate::assembler::assemble;
use crate::common::repository;
use crate::generator::{ListProgram, list_program};
use crate::trial::{Coverage, Trial};
use crate::{compile, seeds};

/// Short words test the constants, and long ones the leading term.
const LENGTHS: [usize; 4] = [1, 6, 40, 400];

/// Tries each definition at each length, and returns how many are over a limit.
fn check_all(program: &Program, seed: u64, source: &str, coverage: &mut Coverage) -> usize {
    let mut trial = Trial::new(program, seed);
    let mut over_limit = 0;
    for (id, definition) in program.definitions() {
        let result = match trial.analysis.bound(id) {
            Ok(bound) => {
                LENGTHS.iter().try_for_each(|&bits| trial.check(id, &bound, bits, coverage))
            }
            Err(BoundError::OverLimit { .. }) => {
                over_limit += 1;
                Ok(())
            }
            Err(error) => Err(error.to_string()),
        };
        result
            .unwrap_or_else(|error| panic!("{source}\nseed {seed}, {}: {error}", definition.name));
    }
    over_limit
}

/// A definition of this type that makes its answer as long as the labels readily allow.
fn growing(name: &str, ty: &Type) -> String {
    let params: Vec<_> = (0..ty.arity()).map(|index| format!("x{index}")).collect();
    let ranking =
        |order| (0..ty.arity()).rfind(|&index| ty.params[index].result.cmp(&ty.result) == order);
    let mut body =
        ranking(std::cmp::Ordering::Equal).map_or("eps".to_owned(), |index| params[index].clone());
    if !ty.result.is_oracular() {
        body = format!("c1 {body}");
        if let Some(index) = ranking(std::cmp::Ordering::Less) {
            let (clock, result) = (atr_vm::Label(ty.result.0 - 1), ty.result);
            body = format!(
                "letrec pad : {clock} -> {result} = fn b => if b then c0 (pad b) else {body} in pad x{index} end"
            );
        }
    }
    format!("\nval {name} : {ty} = fn {} => {body}", params.join(" "))
}

#[test]
fn no_run_of_a_generated_program_exceeds_its_bound() {
    let (mut coverage, mut definitions, mut over_limit) = (Coverage::default(), 0, 0);
    for seed in seeds(150) {
        let mut source = Case::generate(seed).source();
        let generated = compile(&source);
        let params = generated.definitions().flat_map(|(_, definition)| &definition.ty.params);
        for (index, param) in params.filter(|param| !param.is_word()).enumerate() {
            source += &growing(&format!("passed_{index}"), param);
        }
        let program = compile(&source);
        definitions += program.definitions().len();
        over_limit += check_all(&program, seed, &source, &mut coverage);
    }
    println!("{definitions} definitions, {over_limit} over a limit, {coverage:?}");
    let counts = [
        coverage.with_oracle_lengths,
        coverage.with_assumed_functions,
        coverage.near_a_curve,
        coverage.exact,
    ];
    assert!(counts.iter().all(|count| 100 * count >= coverage.runs), "{coverage:?}");
    assert!(1000 * over_limit <= definitions, "{over_limit} of {definitions} are over a limit");
}

#[test]
fn no_run_of_a_generated_list_program_exceeds_its_bound() {
    let (mut coverage, mut bounded, mut refused) = (Coverage::default(), 0, 0);
    for seed in seeds(150) {
        let ListProgram { source, parameters } = list_program(seed);
        let program = assemble(&source);
        let (id, mut trial) = (program.default_entry().unwrap(), Trial::new(&program, seed));
        let Ok(bound) = trial.analysis.bound(id) else {
            refused += 1;
            continue;
        };
        let result = (trial.check(id, &bound, 40, &mut coverage))
            .and_then(|()| trial.check_lists(id, &parameters, 8, &mut coverage))
            .and_then(|()| trial.attack(id, &parameters, 20));
        result.unwrap_or_else(|error| panic!("{source}\nseed {seed}: {error}"));
        bounded += 1;
    }
    println!("{bounded} list programs bounded, {refused} refused, {coverage:?}");
    assert!(bounded > 2 * refused, "{refused} are refused");
    assert!(50 * coverage.near_in_elements >= coverage.runs, "{coverage:?}");
}

#[test]
fn no_run_of_a_textbook_program_exceeds_its_bound() {
    let (program, mut coverage) = (compile(crate::tightness::PROGRAMS), Coverage::default());
    let mut trial = Trial::new(&program, 0);
    for (id, definition) in program.definitions().filter(|(_, it)| it.ty.level() == 1) {
        for depth in [1, 2] {
            let depths = vec![depth; definition.ty.arity()];
            let result = trial.check_lists(id, &depths, 6, &mut coverage);
            let result = result.and_then(|()| trial.attack(id, &depths, 20));
            result.unwrap_or_else(|error| panic!("{error}"));
        }
    }
    assert!(20 * coverage.near_in_elements >= coverage.runs, "{coverage:?}");
}

#[test]
fn no_run_of_the_library_exceeds_its_bound() {
    let mut coverage = Coverage::default();
    for seed in seeds(2).take(300) {
        assert_eq!(check_all(atr_stdlib::library(), seed, "the library", &mut coverage), 0);
    }
    assert!(coverage.with_assumed_functions > 0 && coverage.near_a_curve > 0, "{coverage:?}");
}

#[test]
fn every_example_and_workload_has_a_bound_that_holds() {
    let files = ["examples", "bench/workloads"].into_iter();
    let files = files.flat_map(|directory| fs::read_dir(repository(directory)).unwrap());
    let mut coverage = Coverage::default();
    for path in files.map(|file| file.unwrap().path()) {
        if path.extension().is_some_and(|ending| ending == "atr") {
            let program = atr_host::compile_file(&path, None, true).unwrap().program;
            assert_eq!(check_all(&program, 0, &path.display().to_string(), &mut coverage), 0);
        }
    }
    assert!(coverage.runs > 100, "{coverage:?}");
}
