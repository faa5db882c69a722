//! `atrvm worst`, and the search behind it.

use atr_compiler::{NoImports, SourceFile, compile};
use atr_model::Case;
use atr_views::worst::Search;
use atr_views::{Operand, Subject};
use atr_vm::{Budget, Oracles, Size};

use crate::common::Scratch;
use crate::{atrvm, program};

/// Each further bit of a prefix that no structured start has makes the run dearer.
const LOCK: &str = "
val open = fn (key : N_e) (word : N_e) =>
  letrec go : N_e -> N_e -> N_e -> N_e = fn clock k w =>
    if k then (if (if t1 k then t1 w else t0 w) then go clock (d k) (d w) else ε) else ε
  in go key key word end
val main = open 0b0110100010011101";

#[test]
fn the_cost_is_that_of_a_run_on_the_printed_arguments() {
    let scratch = Scratch::new();
    for (entry, operands) in [
        ("ins_sort", "--at 5x3"),
        ("sort_by", "leq --at 4x4"),
        ("mul", "_ 255 --at 9"),
        ("append", "--at 2x2x3,3x1"),
        ("rev", "--at 0"),
    ] {
        let worst = atrvm(&scratch, &format!("worst --std {entry} {operands} --runs 99 --json"));
        let worst = worst.json();
        let arguments = worst["args"].as_array().unwrap().iter().map(|one| one.as_str().unwrap());
        let run = scratch.atrvm(["run", "--json", "--std", entry].into_iter().chain(arguments));
        assert_eq!(run.json()["cost"], worst["cost"], "{entry}");
        assert!(worst["cost"].as_u64() <= worst["bound"].as_u64(), "{worst}");
        assert_eq!(worst["runs"], 99);
    }
}

#[test]
fn it_finds_the_dearest_of_all_small_lists() {
    let program = atr::Program::compile("val main = ins_sort").unwrap();
    let elements = ["ε", "0b0", "0b1", "0b00", "0b01", "0b10", "0b11"];
    let cost = |n: usize| {
        let list = [n % 7, n / 7 % 7, n / 49].map(|at| elements[at]).join(",");
        program.call("main").argument(&format!("[{list}]")).run().unwrap().cost()
    };
    let worst = atrvm(&Scratch::new(), "worst --std ins_sort --at 3x2 --runs 1500 --json").json();
    assert_eq!(worst["cost"].as_u64(), (0..343).map(cost).max());
}

#[test]
fn mutation_climbs_to_an_input_that_no_start_is_near() {
    let scratch = program(LOCK);
    let found = |options| atrvm(&scratch, &format!("worst p.atr --at 16 --json {options}")).json();
    assert_eq!(found("--runs 6000")["args"][0], "0b0110100010011101");
    assert_eq!(found("--runs 60 --seed 5"), found("--runs 60 --seed 5"));
    assert_ne!(found("--runs 60 --seed 5"), found("--runs 60 --seed 6"));
}

#[test]
fn a_sweep_of_the_worst_lies_between_its_model_and_the_bound() {
    let scratch = Scratch::new();
    let line = "sweep --std head --input random,worst --bits 2 --sizes 2 --save-inputs in --csv -";
    let csv = atrvm(&scratch, line).success();
    let rows: Vec<Vec<_>> = csv.lines().skip(1).map(|row| row.split(',').collect()).collect();
    let [random, worst, bound] = [rows[0][4], rows[1][4], rows[1][5]].map(|n| n.parse().unwrap());
    assert!([random, worst, bound].is_sorted(), "{csv}");
    let run = atrvm(&scratch, "run --std head @in/worst-2.txt --json").json();
    assert_eq!(run["cost"].as_u64(), Some(worst));
}

#[test]
fn a_size_that_does_not_suit_gets_a_right_one() {
    for (options, status, message) in [
        ("--std add --at 8", 2, "write sizes such as 16,16"),
        ("--std rev --at 8y", 2, "as in 64x8 or 64x4x8"),
        ("--std rev --at 99999999", 3, "over the limit of 4194304 bits"),
        ("--std nil", 2, "takes no word"),
        ("--std rev --time 0", 2, "a number above 0"),
        ("--std ins_sort --at 9x8 --fuel 100", 3, "out of fuel"),
    ] {
        atrvm(&Scratch::new(), &format!("worst {options}")).fails(status, message);
    }
}

#[test]
fn no_search_passes_the_bound_of_a_generated_program() {
    let mut searched = 0;
    for case in (0..150).map(Case::generate) {
        let source = SourceFile::named("case", case.source());
        let program = compile(source, None, &mut NoImports).program.unwrap();
        let entry = program.find(case.entry()).unwrap();
        let arity = program.definition(entry).ty.arity();
        // An entry that takes a function has no subject, and one that asks an oracle no run.
        let gaps = vec![Operand::Gap; arity];
        let Ok(subject) = Subject::new(String::new(), &program, entry, gaps) else { continue };
        let sizes = ["3x2", "12"].into_iter().cycle().take(arity);
        let sizes: Vec<Size> = sizes.map(|size| size.parse().unwrap()).collect();
        let mut search = Search::new(&subject, &sizes, 1).unwrap();
        let (mut oracles, budget) =
            (Oracles::default(), Budget { fuel: 1 << 20, ..Budget::default() });
        if search.find_bound().is_ok()
            && (0..200).all(|_| search.step(&mut oracles, budget).is_ok())
        {
            let worst = search.worst(&oracles).unwrap();
            assert!(Some(worst.outcome.cost.into()) <= worst.bound, "{case}\n{worst:?}");
            searched += 1;
        }
    }
    assert!(searched > 30, "{searched}");
}
