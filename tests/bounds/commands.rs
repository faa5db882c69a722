//! What the commands print.

use serde_json::json;

use crate::common::Scratch;
use crate::without_library_lines;

const PROGRAM: &str = r#"
oracle ask : N_ε -> N_□◇
val twice = fn (f : N_◇ -> N_◇) (x : N_◇) => f (f x)
val longest : N_ε -> N_□◇ = fn w =>
  letrec go : N_ε -> N_ε -> N_□◇ -> N_□◇ = fn b rest best =>
    if rest then go b (d rest) (if len_lt best (ask rest) then ask rest else best) else best
  in go w w ε end
val main = fn (item : N_ε) (my_list' : N_ε) => twice (cons item) (tail my_list')
val pad = fn (x : N_◇) => c0 (c0 x)
"#;

fn scratch() -> Scratch {
    let scratch = Scratch::with("p.atr", PROGRAM);
    scratch
        .write("ask.json", r#"{"default": "0", "entries": [{"args": ["01"], "value": "11011"}]}"#);
    scratch
}

/// Each line, with what it prints.
fn session(lines: &[&str]) -> String {
    let scratch = scratch();
    let printed = |line| without_library_lines(&scratch.shell(line).to_string());
    lines.iter().map(|&line| format!("$ {line}\n{}\n", printed(line))).collect()
}

#[test]
fn text() {
    insta::assert_snapshot!(session(&[
        "atrc bound p.atr",
        "atrc bound p.atr --at 16,400",
        "atrc bound --std nil --at ''",
        "atrc bound --std fold",
        "atrc bound --std map",
    ]));
}

#[test]
fn sizes_of_lists() {
    insta::assert_snapshot!(session(&[
        "atrc bound p.atr --at 16,64x8",
        "atrc bound p.atr --at 16,64x8 --json",
        "atrc bound --std append --at 64x4x8,10x2",
        "atrc bound --std length --at 64x8 --latex",
        "atrc bound --std sel_sort --at 64x8 --explain | sed '/^$/q'",
    ]));
}

/// A definition in the place of `g` may cost more to pass than the whole bound.
#[test]
fn an_unused_function_parameter_has_its_assumption() {
    let scratch = Scratch::with("p.atr", "val main = fn (g : N_ε -> N_◇) (x : N_ε) => c1 x");
    for form in ["", "--json", "--latex"] {
        let printed = scratch.shell(&format!("atrc bound p.atr --at 3 {form}")).success();
        assert!(printed.contains("is charged as an oracle"), "{printed}");
    }
}

#[test]
fn explanations() {
    insta::assert_snapshot!(session(&[
        "atrc bound p.atr --explain",
        "atrc bound --std ins_sort --explain",
        "atrc compile p.atr --strip && atrc bound p.atrb --entry longest --explain",
    ]));
}

#[test]
fn latex() {
    insta::assert_snapshot!(session(&[
        "atrc bound p.atr --latex --at 16,400",
        "atrc bound --std head --latex --explain",
        "atrc bound --std fold --latex",
    ]));
}

#[test]
fn beside_a_run() {
    insta::assert_snapshot!(session(&[
        "atrvm run p.atr 5 '[3,8]' --bound",
        "atrvm run p.atr 5 '[3,8]' --bound --json",
        "atrvm run p.atr --entry longest 0b101 --oracle ask=ask.json --bound",
        "atrvm run p.atr --entry twice pad 5 --bound",
        "atrvm run --std nil --bound",
    ]));
}

#[test]
fn json_is_one_object_for_the_entry() {
    let object = scratch().atrc(["bound", "p.atr", "--entry", "pad", "--at", "3", "--json"]).json();
    let expected = json!({"cost": "|x| + 7", "size": "|x| + 2", "degree": 1, "at": {"cost": 10, "size": 5},
        "order": {"cost": "n"}, "summary": "cost O(n), for a word of n bits"});
    assert_eq!(object, expected);
    assert_eq!(scratch().atrc(["bound", "p.atr", "--json"]).json()["degree"], 2);

    let object =
        scratch().atrc(["bound", "p.atr", "--entry", "longest", "--json", "--explain"]).json();
    assert!(object["assumptions"][0].as_str().unwrap().starts_with("|ask|(n) is"), "{object}");
    assert_eq!(object["recursions"][0]["arguments"]["best"], "|ask|(|w|)");
}

#[test]
fn numbers_have_all_their_digits() {
    let line = "atrc bound --std cons --at 10000000000000000000,0 --json";
    let printed = scratch().shell(line).success();
    let cost = "550000000000000000355000000000000000029";
    assert!(printed.contains(&format!(r#"{{"cost":{cost},"cost_digits":"{cost}","#)), "{printed}");
}

#[test]
fn bytecode_has_the_bounds_of_its_source() {
    let scratch = scratch();
    scratch.atrc(["compile", "p.atr"]).success();
    let explained = |file| scratch.atrc(["bound", file, "--explain"]).success();
    assert_eq!(explained("p.atrb"), explained("p.atr"));
}

#[test]
fn wrong_calls_say_what_is_needed() {
    let refused =
        |line: &str, message| scratch().shell(&format!("atrc bound {line}")).fails(2, message);
    refused("p.atr --at 3", "takes 2 sizes, for item, my_list', but got 1; write 400,400");
    refused("p.atr --at 3,x", "a size is a number of bits, as in 400, or elements times");
    refused("p.atr --entry longest --at 3", "it also needs |ask|(3)");
    refused("p.atr --entry longst", "did you mean `longest`?");
    refused("p.atr --json --latex", "cannot be used with");
}
