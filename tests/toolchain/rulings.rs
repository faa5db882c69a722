//! The nine places where the paper needs a ruling, in the order of `docs/cost-model.md`.

use serde_json::{Value, json};

use crate::common::Scratch;
use crate::verdict;

fn run(source: &str, arguments: &[&str]) -> Value {
    let options = ["run", "p.atr", "--json", "--rules"];
    Scratch::with("p.atr", source).atrvm(options.iter().chain(arguments)).json()
}

#[test]
fn the_clock_test_is_at_most_and_is_charged_as_a_term() {
    let count = "val main = letrec f : N_e -> N_d = fn b => c1 (f b) in f end";
    assert_eq!(run(count, &["ε"])["value"], "1");
    assert_eq!(run(count, &["0b000"])["value"], "1111");

    // Around the test: App, Crec, the argument, and the body's ε.
    let once = "val main = letrec f : N_e -> N_e = fn b => ε in f end";
    assert_eq!(run(once, &["0b10101"])["cost"], 4 + (2 * 5 + 5 + 8));
    assert_eq!(run(once, &["ε"])["cost"], 4 + (1 + 8));
}

#[test]
fn selection_sort_has_a_base_case() {
    let sorted = Scratch::new().atrvm(["run", "--std", "sel_sort", "[5,3,8,1]", "--as", "list"]);
    assert_eq!((sorted.stdout.lines().next(), &*sorted.stderr), (Some("[1, 3, 5, 8]"), ""));
}

#[test]
fn shift_is_uniform() {
    let twice = "val twice = fn (f : N_e -> N_d) (x : N_e) => f (f x)";
    assert_eq!(verdict(twice), "(N_ε -> N_◇) -> N_ε -> N_◇□◇");
    assert_eq!(verdict("val c : N_bd -> N_dbd -> N_dbd = cons"), "N_□◇ -> N_◇□◇ -> N_◇□◇");
    assert_eq!(verdict("val c : N_e -> N_dbd -> N_d = cons"), "E201");
    assert_eq!(verdict("val h : N_d -> N_d = head"), "E201", "a shift is even");
}

#[test]
fn a_term_with_the_recursive_function_free_is_never_shifted() {
    let endless = "val main = letrec f : N_e -> N_e = fn b => down (f (c0 b)) b in f end";
    assert_eq!(verdict(endless), "E408");
    let after_in = "val main = letrec f : N_e -> N_e = fn b => f b in f (c0 ε) end";
    assert_eq!(verdict(after_in), "N_□◇");
}

#[test]
fn recursion_is_plain_affine_and_an_application_has_one_use() {
    let with_body = |body| {
        verdict(&format!(
            "val both = fn (x : N_d) (y : N_d) => if x then x else y
             val main = letrec f : N_e -> N_d = fn b => {body} in f end"
        ))
    };
    assert_eq!(with_body("both (f b) b"), "N_ε -> N_◇");
    assert_eq!(with_body("both b (f b)"), "N_ε -> N_◇");
    assert_eq!(with_body("both (f b) (f b)"), "E401");
}

#[test]
fn a_variable_has_a_premise_that_costs_one() {
    let node = |count, cost| json!({"count": count, "cost": cost});
    let rules =
        json!({"Val": node(3, 3), "Env": node(1, 2), "Cons": node(1, 1), "App": node(1, 1)});
    assert_eq!(
        run("val main = (fn x => c0 x) \"11\"", &[]),
        json!({"value": "011", "cost": 7, "rules": rules})
    );
}

#[test]
fn a_val_is_an_abbreviation() {
    let inlined = run("val main = down (c0 (c1 ε)) (c0 (c1 ε))", &[]);
    assert_eq!(inlined["cost"], 3 + 3 + 5);
    assert_eq!(run("val a = c0 (c1 ε) val main = down a a", &[]), inlined);
    assert_eq!(run("val u = ins_sort [2, 1] val a = c0 (c1 ε) val main = down a a", &[]), inlined);
}

#[test]
fn leq_is_numeric_order() {
    let leq = |a, b| run("val main = leq", &[a, b])["value"] != "";
    for (less, more) in [("0b011", "0b100"), ("0b11", "0b100"), ("0b0001", "0b10"), ("ε", "1")] {
        assert!(leq(less, more) && !leq(more, less), "{less} < {more}");
    }
    for (one, other) in [("0b0010", "0b10"), ("ε", "0b00")] {
        assert!(leq(one, other) && leq(other, one), "{one} = {other}");
    }
}

#[test]
fn an_oracles_arguments_are_below_its_result() {
    assert_eq!(verdict("oracle f : N_e -> N_d -> N_bd"), "N_ε -> N_◇ -> N_□◇");
    assert_eq!(verdict("oracle f : N_e -> N_d -> N_d"), "E208");
    let scratch = Scratch::with("p.atr", "val main = fn (f : N_d -> N_d) => f 1");
    scratch.write("f.json", r#"{"default": "0", "entries": []}"#);
    scratch.atrvm(["run", "p.atr", "--oracle", "f=f.json"]).fails(1, "is not below the result");
}
