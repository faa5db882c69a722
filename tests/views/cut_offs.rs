//! The warning that a clock ran out.

use insta::assert_snapshot;
use serde_json::json;

use crate::common::Scratch;
use crate::{atrvm, program};

const ENDLESS: &str = "val pad : N_e -> N_d = fn w =>
  letrec more : N_e -> N_d = fn ruler => c0 (more ruler) in more w end";

fn two_files() -> Scratch {
    let scratch = program(
        "import \"pad.atr\"
val late = crec 5 (rec g : N_e -> N_e => fn b => b)
val main = down (late ε) (down (pad ε) (pad ε))",
    );
    scratch.write("pad.atr", ENDLESS);
    scratch
}

#[test]
fn it_says_which_where_and_how_often() {
    assert_snapshot!(atrvm(&two_files(), "run p.atr"));
}

#[test]
fn json_carries_it_even_when_the_warning_is_silenced() {
    let run = atrvm(&two_files(), "run p.atr --json --allow-cut-offs");
    assert_eq!(run.stderr, "");
    let expected = json!([
        {"recursion": "more", "definition": "pad", "count": 2, "file": "pad.atr", "line": 2, "column": 10},
        {"recursion": "g", "definition": "late", "count": 1, "file": "p.atr", "line": 2, "column": 12},
    ]);
    assert_eq!(run.json()["cut_offs"], expected);
}

#[test]
fn each_view_gives_the_same_warning() {
    let scratch = two_files();
    let warning = atrvm(&scratch, "run p.atr").stderr;
    for command in ["run --rules", "trace", "trace --limit 1", "trace --format latex", "profile"] {
        assert_eq!(atrvm(&scratch, &format!("{command} p.atr")).stderr, warning, "{command}");
        assert_eq!(atrvm(&scratch, &format!("{command} p.atr --allow-cut-offs")).stderr, "");
    }
}

#[test]
fn stripped_bytecode_still_names_the_definition() {
    let scratch = program(ENDLESS);
    scratch.atrc(["compile", "p.atr", "--strip"]).success();
    let run = atrvm(&scratch, "run p.atrb 1 --json");
    assert!(run.stderr.contains("`f2` in `pad` was cut off once"), "{run}");
    assert_eq!(
        run.json()["cut_offs"],
        json!([{"recursion": "f2", "definition": "pad", "count": 1}])
    );
}

#[test]
fn a_recursion_that_ends_on_its_last_tick_raises_none() {
    let run = atrvm(&Scratch::new(), "run --std cons 0b101 [] --json");
    assert_eq!(run.stderr, "");
    assert_eq!(run.json().get("cut_offs"), None);
}

#[test]
fn only_ten_recursions_are_named() {
    let endless = "crec ε (rec f : N_e -> N_e => fn b => f b) ε";
    let source = (0..11).fold(endless.to_owned(), |rest, _| format!("down ({endless}) ({rest})"));
    let run = atrvm(&program(&format!("val main = {source}")), "run p.atr --json");
    assert_eq!(run.stderr.matches("was cut off").count(), 10);
    assert!(run.stderr.contains("in all, 12 recursions were cut off"), "{run}");
    assert_eq!(run.json()["cut_offs"].as_array().unwrap().len(), 12);
}
