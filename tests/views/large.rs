//! Large terms, words and derivations give lines of bounded length, and need no native stack.

use crate::common::Scratch;
use crate::{atrvm, program, readers};

const COPY: &str = "val main : N_e -> N_d = fn w =>
  letrec copy : N_e -> N_e -> N_d = fn b x => if x then c1 (copy b (d x)) else ε in copy w w end";

/// More than 10¹⁸ nodes.
fn endless() -> Scratch {
    let doubled = (0..60).map(|_| "val x = down x x\n");
    program(&["val x = ε\n"].into_iter().chain(doubled).collect::<String>())
}

fn longest_line(view: &str) -> usize {
    view.lines()
        .filter(|line| !line.starts_with("0b"))
        .map(|line| line.chars().count())
        .max()
        .unwrap()
}

#[test]
fn a_deep_derivation_over_a_long_word() {
    let scratch = program(COPY);
    scratch.write("word", format!("0b{}", "10".repeat(100)));
    let view = |options| atrvm(&scratch, &format!("trace p.atr @word {options}")).success();
    let (text, tree, latex) = (view("--machine"), view("--format tree"), view("--format latex"));
    assert_eq!(readers::text(&text), readers::tree(&tree));
    assert_eq!(readers::text(&text), readers::latex(&latex));
    assert!(text.contains("▷  … 190 more") && tree.contains("…\" (200 bits)"));
    assert!([text, tree, latex].iter().all(|view| longest_line(view) < 250));
}

#[test]
fn a_deep_term_with_and_without_its_source() {
    let depth = 3000;
    let scratch = program(&format!("val main = {}ε{}", "c0 (".repeat(depth), ")".repeat(depth)));
    scratch.atrc(["compile", "p.atr", "--strip"]).success();
    for file in ["p.atr", "p.atrb"] {
        let line = format!("ulimit -s 256; atrvm trace {file} --format tree");
        let tree = scratch.shell(&line).success();
        assert_eq!(readers::tree(&tree).shown, depth as u64 + 1);
        assert!(longest_line(&tree) < 200);
    }
}

#[test]
fn a_long_constant_outlives_collections() {
    let constant = "110".repeat(100);
    let scratch = program(&format!(
        "val main : N_e -> N_d = fn w => letrec f : N_e -> N_e -> N_d -> N_d = fn b x last =>
           if x then f b (d x) (c1 0b{constant}) else last in f w w ε end"
    ));
    scratch.write("word", format!("0b{}", "1".repeat(20_000)));
    assert_eq!(
        atrvm(&scratch, "profile p.atr @word --json").json()["value"],
        format!("1{constant}")
    );
}

#[test]
fn a_long_chain_of_calls_is_folded_at_a_hundred_frames() {
    let chain = (1..=500).map(|n| format!("val f{n} = c0 f{}\n", n - 1));
    let scratch =
        program(&["val f0 = ε\n".to_owned()].into_iter().chain(chain).collect::<String>());
    let folded = atrvm(&scratch, "profile p.atr --format folded").success();
    let stacks = readers::folded(&folded);
    let (deepest, cost) = stacks.last().unwrap();
    assert_eq!((stacks.len(), &deepest[99..], *cost), (101, &["f401", "[deeper]"][..], 401));
    let profile = atrvm(&scratch, "profile p.atr --json").json();
    let f7 = profile["functions"].as_array().unwrap().iter().find(|f| f["name"] == "f7").unwrap();
    assert_eq!(f7["total_cost"], 8);
}

#[test]
fn a_tree_is_held_to_the_memory_limit() {
    atrvm(&endless(), "trace p.atr --format tree --max-memory 1MiB").fails(3, "more memory");
}

#[test]
fn line_formats_are_not() {
    let scratch = program("val main = crec ε (rec f : N_e -> N_e => fn b => f b)");
    let line = format!("trace p.atr 0b{} --max-memory 64KiB --format jsonl", "1".repeat(500));
    assert!(atrvm(&scratch, &line).success().len() > 10 << 16);
}

/// The fuel ends a run that misses the closed pipe, with a message.
#[cfg(unix)]
#[test]
fn a_closed_pipe_ends_a_trace_quietly() {
    for options in ["", "--format jsonl --machine", "--depth 0", "--limit 1"] {
        let line =
            format!("(atrvm trace p.atr --fuel 5000000000 {options}; echo $? >&2) | head -n 1");
        let finished = endless().shell(&line);
        assert_eq!((finished.stdout.lines().count(), finished.stderr.as_str()), (1, "0\n"));
    }
}
