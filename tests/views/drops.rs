//! The warning that a `down` dropped a word, in each view.

use atr::{Inputs, Program, WarningKind};
use insta::assert_snapshot;
use serde_json::{Value, json};

use crate::{atrvm, program};

/// The first `down` is a comparison. The second drops a word unless `x` is empty.
const SOURCE: &str = "val main = fn (x : N_e) =>
  if down (c0 x) x then x else down (c1 x) 0b1";

#[test]
fn it_says_where_how_often_and_both_lengths() {
    let scratch = program(SOURCE);
    assert_snapshot!(atrvm(&scratch, "run p.atr 0b101"));
    let expected = json!([{
        "definition": "main", "count": 1, "length": 4, "bound": 1,
        "file": "p.atr", "line": 2, "column": 32,
    }]);
    assert_eq!(atrvm(&scratch, "run p.atr 0b101 --json").json()["drops"], expected);
    assert_eq!(atrvm(&scratch, "run p.atr ε --json").json().get("drops"), None);
}

#[test]
fn each_view_warns_unless_it_is_silenced_or_strict() {
    let scratch = program(SOURCE);
    for (command, count) in [
        ("trace p.atr 5", "once"),
        ("trace p.atr 5 --limit 1", "once"),
        ("profile p.atr 5", "once"),
        ("worst p.atr --at 3 --runs 9", "once"),
        ("sweep p.atr --sizes 1,2,3", "3 times"),
    ] {
        let warning = format!("dropped a word {count}");
        atrvm(&scratch, command).fails(0, &warning);
        atrvm(&scratch, &format!("{command} --strict")).fails(1, &warning);
        assert_eq!(atrvm(&scratch, &format!("{command} --allow-cut-offs")).stderr, "");
    }
}

#[test]
fn a_trace_marks_the_node_and_no_comparison() {
    let scratch = program(SOURCE);
    let marked = |format, mark| -> Vec<String> {
        let trace = atrvm(&scratch, &format!("trace p.atr 5 --format {format}")).success();
        trace.lines().filter(|line| line.contains(mark)).map(str::to_owned).collect()
    };
    for format in ["text", "tree"] {
        let lines = marked(format, "[drops 4 bits]");
        assert!(lines.len() == 1 && lines[0].contains("down (c1 x) 0b1"), "{lines:?}");
    }
    let [line] = &marked("jsonl", "dropped")[..] else { panic!("one node drops") };
    let node: Value = serde_json::from_str(line).unwrap();
    assert_eq!(
        (&node["column"], &node["dropped"]),
        (&json!(32), &json!({"length": 4, "bound": 1}))
    );
}

#[test]
fn the_api_reports_it() {
    let program = Program::compile(SOURCE).unwrap();
    let outcome = program.call("main").argument("5").run().unwrap();
    assert_eq!((outcome.drops(), outcome.cut_offs()), (1, 0));
    let sweep = program.call("main").sweep(&Inputs::default().sizes([1, 2])).unwrap();
    let [warning] = &sweep.warnings()[..] else { panic!("one place drops") };
    let place = warning.location().unwrap().to_string();
    assert_eq!((warning.kind(), warning.count(), &*place), (WarningKind::Drop, 2, "source:2:32"));
}
