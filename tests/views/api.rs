//! The API's views are those of the programs, and it asks little of an embedder's build.

use std::process::Command;

use atr::{Call, ErrorKind, Inputs, Picture, Program, Trace};

use crate::common::{Scratch, repository, run};
use crate::{atrvm, program};

const SOURCE: &str = "val main = fn (list : N_e) => head (ins_sort list)";

fn compiled() -> (Scratch, Program) {
    let scratch = program(SOURCE);
    let program = Program::open(scratch.path("p.atr")).unwrap();
    (scratch, program)
}

fn call(program: &Program) -> Call<'_> {
    program.call("main").argument("[2,1]")
}

#[test]
fn each_view_is_what_its_command_prints() {
    let (scratch, program) = compiled();
    let printed = |line| atrvm(&scratch, line).success();
    let mut trace = Vec::new();
    call(&program).trace(Trace::json_lines().limit(50), &mut trace).unwrap();
    assert_eq!(trace, printed("trace p.atr [2,1] --format jsonl --limit 50").as_bytes());

    let profile = call(&program).profile().unwrap();
    assert!(printed("profile p.atr [2,1]").ends_with(&profile.to_string()));
    let picture = Picture::default().title("t");
    assert_eq!(
        profile.flame_graph(&picture),
        printed("profile p.atr [2,1] --format svg --title t")
    );

    let inputs = Inputs::default().kind("descending").sizes([2, 5]).bits(4).seed(9);
    let sweep = program.call("main").sweep(&inputs).unwrap();
    let line = "sweep p.atr --input descending --sizes 2,5 --bits 4 --seed 9";
    assert_eq!(sweep.to_string(), printed(line));
    assert_eq!(sweep.plot(&Picture::default()), printed(&format!("{line} --svg -")));

    let bound = program.entry().unwrap().bound().unwrap().to_string();
    assert_eq!(bound, scratch.atrc(["bound", "p.atr"]).success());
}

#[test]
fn the_steps_add_up_to_the_run_however_they_are_asked_for() {
    let (_, program) = compiled();
    let (count, cost) =
        (call(&program).step_count().unwrap(), call(&program).run().unwrap().cost());
    let steps = call(&program).steps(0..u64::MAX).unwrap();
    assert_eq!(steps.len() as u64, count);
    let mut so_far = 0;
    for step in &steps {
        assert_eq!(step.cost, so_far);
        so_far += step.rules.iter().map(|(_, cost)| cost).sum::<u64>();
    }
    assert_eq!(so_far, cost);
    for (from, to) in [(0, 1), (7, 40), (count - 1, count + 9), (count, count + 1)] {
        let wanted = &steps[from as usize..to.min(count) as usize];
        assert_eq!(call(&program).steps(from..to).unwrap(), wanted);
    }
}

#[test]
fn a_narrow_picture_keeps_all_within_its_edges() {
    let (_, program) = compiled();
    let sweep = program.call("main").sweep(&Inputs::default().sizes([2, 4])).unwrap();
    let picture = Picture::default().width(1);
    for svg in [sweep.plot(&picture), call(&program).profile().unwrap().flame_graph(&picture)] {
        let document = roxmltree::Document::parse(&svg).unwrap();
        assert_eq!(document.root_element().attribute("width"), Some("600"));
        let lefts = document.descendants().filter_map(|node| node.attribute("x"));
        assert!(lefts.map(|x| x.parse::<f64>().unwrap()).all(|x| x < 600.0));
    }
}

#[test]
fn a_bound_that_needs_an_oracle_has_no_figure() {
    let program =
        Program::compile("oracle f : N_d -> N_bd  val main = fn (x : N_e) => f x").unwrap();
    assert_eq!(call(&program).bound().unwrap_err().kind(), ErrorKind::NoBound);
    assert_eq!(program.entry().unwrap().bound().unwrap().assumptions().count(), 1);
}

#[test]
fn the_example_of_a_shape_is_a_value_of_it() {
    let program = Program::compile("val main = fn (x : N_e) => x").unwrap();
    for shape in ["num", "bool", "num list", "(num * bool) list list", "num list * 'a"] {
        let shape: atr::Shape = shape.parse().unwrap();
        let outcome = program.call("main").argument(&shape.example()).run().unwrap();
        assert_eq!(shape.show(outcome.value()), Some(shape.example()));
    }
}

/// The crates that a dependent of `atr` builds, each with its features.
fn dependencies(options: &[&str]) -> String {
    let mut tree = Command::new(env!("CARGO"));
    tree.args(["tree", "--offline", "--package=atr", "--edges=normal", "--format={p} [{f}]"]);
    run(tree.args(options).current_dir(repository("")), "").success()
}

#[test]
fn no_feature_changes_how_an_embedder_reads_json() {
    let tree = dependencies(&[]);
    assert!(tree.contains("serde_json"), "{tree}");
    for feature in ["arbitrary_precision", "preserve_order", "float_roundtrip", "unbounded_depth"] {
        assert!(!tree.contains(feature), "{tree}");
    }
}

#[test]
fn an_embedder_builds_no_code_for_processes_or_terminals() {
    let tree = dependencies(&["--no-default-features"]);
    for unwanted in ["oracles", "process", "clap", "rustyline", "signal-hook"] {
        assert!(!tree.replace(env!("CARGO_MANIFEST_DIR"), "").contains(unwanted), "{tree}");
    }
}

#[test]
fn a_figure_that_javascript_would_round_has_its_digits() {
    let source =
        "val square = fn (x : N_e) => if len_leq x x then d x else iterate (fn y => cat x y) x x
        val main = fn (x : N_e) => square (square (square (square x)))";
    let scratch = program(source);
    let worst = atrvm(&scratch, "worst p.atr --at 99 --runs 1 --json").success();
    let digits = serde_json::from_str::<serde_json::Value>(&worst).unwrap()["bound_digits"].clone();
    assert!(worst.contains(&format!("\"bound\":{},", digits.as_str().unwrap())), "{worst}");
    let run = atrvm(&scratch, "run p.atr 0xFFFFFF --bound --json").json();
    let at = scratch.atrc(["bound", "p.atr", "--at", "24", "--json"]).json();
    assert!(run["bound"]["cost_digits"].is_string());
    assert_eq!(run["bound"]["cost_digits"], at["at"]["cost_digits"]);
}
