//! Refusals, claims and unary numbers, as the command line shows them.

use serde_json::Value;

use crate::common::Scratch;

const COLLATZ: &str = "fun collatz 1 = 0
  | collatz k = 1 + collatz (if k mod 2 = 0 then k div 2 else 3 * k + 1)\n";

fn refusal(source: &str) -> Value {
    let checked =
        Scratch::with("a.sml", source).atrc(["check", "a.sml", "--message-format", "json"]);
    assert_eq!(checked.status, Some(1), "{checked}");
    let message: Value = serde_json::from_str(&checked.stderr).unwrap();
    assert_eq!(message["code"], "E605");
    message
}

/// The source after the first fix of its refusal, which only inserts.
fn fixed(source: &str) -> String {
    let edit = &refusal(source)["fixes"][0]["edits"][0];
    let [line, column] = ["line", "column"].map(|key| edit[key].as_u64().unwrap() as usize - 1);
    let at = source.split_inclusive('\n').take(line).map(str::len).sum::<usize>() + column;
    [&source[..at], edit["text"].as_str().unwrap(), &source[at..]].concat()
}

#[test]
fn the_first_fix_inserts_the_missing_part_of_a_claim() {
    let claimed = fixed(COLLATZ);
    assert_eq!(claimed, format!("(*@ calls <= 16 * n, size <= 16 * n *)\n{COLLATZ}"));
    let scratch = Scratch::with("a.sml", claimed);
    assert_eq!(scratch.atrc(["check", "a.sml"]).success(), "collatz : int -> int  (* claimed *)\n");
    scratch.atrc(["check", "--strict", "a.sml"]).fails(1, "a claim stands in for a proof");
    assert_eq!(scratch.atrvm(["run", "a.sml", "6", "--json"]).json()["literal"], "8");

    let half = fixed(&format!("(*@ calls <= n ^ 2 *)\n{COLLATZ}"));
    assert!(half.starts_with("(*@ calls <= n ^ 2, size <= 16 * n *)\nfun"), "{half}");
}

#[test]
fn a_false_claim_gives_no_value() {
    for (claim, part) in [("calls <= n, size <= 99", "calls"), ("calls <= 999, size <= n", "size")]
    {
        let scratch = Scratch::with("a.sml", format!("(*@ {claim} *)\n{COLLATZ}"));
        let run = scratch.atrvm(["run", "a.sml", "27"]);
        assert_eq!(run.stdout, "");
        let message = run.fails(1, "a.sml:1:1");
        assert!(message.contains(part) && message.contains("n = 7"), "{message}");
    }
}

#[test]
fn a_dropped_word_ends_the_run_even_if_it_is_only_tested() {
    let source = "(*@ size <= 20 *)
        fun main (xs : int list) =
          let fun go ([], ys) = null ys | go (_ :: r, ys) = go (r, ys @ ys) in go (xs, [1]) end";
    let scratch = Scratch::with("a.sml", source);
    assert_eq!(scratch.atrvm(["run", "a.sml", "[0]", "--json"]).json()["literal"], "false");
    scratch.atrvm(["run", "a.sml", "[0,0,0]"]).fails(1, "size");
}

#[test]
fn a_claim_covers_the_higher_order_functions_that_start_under_it() {
    let source = "fun until stop next x = if stop x then x else until stop next (next x)
fun step k = if k mod 2 = 0 then k div 2 else 3 * k + 1
fun main k = until (fn k => k < 5) step k\n";
    let claimed = fixed(source);
    assert!(claimed.contains("*)\nfun main"), "{claimed}");
    assert_eq!(
        Scratch::with("a.sml", claimed).atrvm(["run", "a.sml", "7", "--json"]).json()["literal"],
        "4"
    );
}

#[test]
fn exponential_is_said_only_on_evidence() {
    for source in [
        "fun fib [] = 0 | fib [_] = 1 | fib (_ :: y :: r) = fib (y :: r) + fib r",
        "fun tower [] = 2 | tower (_ :: r) = let val n = tower r in n * n end",
        "datatype t = L | N of t * t fun grow [] = L | grow (_ :: r) = let val t = grow r in N (t, t) end",
    ] {
        let message = refusal(source);
        assert!(message["message"].as_str().unwrap().contains("exponential"), "{message}");
        assert!(message["fixes"].as_array().is_none_or(Vec::is_empty), "{message}");
    }
    for source in [COLLATZ, "fun forever (xs : int list) : int = forever xs"] {
        assert!(!refusal(source).to_string().contains("exponential"));
    }
}

#[test]
fn a_run_needs_only_what_its_entry_reaches() {
    let scratch = Scratch::with(
        "a.sml",
        format!("{COLLATZ}fun twice x = 2 * x\nfun both x = twice (collatz x)"),
    );
    let run = scratch.atrvm(["run", "a.sml", "--entry", "twice", "21"]);
    assert!(
        run.status == Some(0) && run.stdout.starts_with("42") && run.stderr.contains("W605"),
        "{run}"
    );
    // The default entry is refused, and no other takes its place.
    scratch.atrvm(["run", "a.sml", "21"]).fails(1, "E605");
    scratch.atrc(["compile", "a.sml"]).fails(1, "E605");
}

#[test]
fn a_main_that_takes_a_function_is_no_entry() {
    let scratch = Scratch::with("a.sml", "fun one x = x + 1\nfun main f = f 1 + 1");
    scratch.atrvm(["run", "a.sml", "1"]).fails(2, "takes or gives a function");
}

#[test]
fn a_number_that_is_counted_is_unary_unless_its_caller_bounds_it() {
    let upto = "fun upto (lo, hi) = if lo > hi then [] else lo :: upto (lo + 1, hi)\n";
    let scratch = Scratch::with("unary.sml", upto);
    scratch.write("sized.sml", format!("{upto}fun main (xs : int list) = upto (1, length xs)"));
    scratch.atrc(["check", "--strict", "unary.sml"]).fails(1, "pseudo-polynomial");
    assert_eq!(
        scratch.atrvm(["run", "unary.sml", "(~1,2)", "--json"]).json()["literal"],
        "[~1, 0, 1, 2]"
    );
    let types = scratch.atrc(["check", "--strict", "sized.sml"]).success();
    assert!(types.ends_with("(* pseudo-polynomial *)\nmain : int list -> int list\n"), "{types}");

    // A product can be too large to count up to, so the caller needs a claim.
    let claim = "(*@ calls <= 16 * n *)";
    let claimed = format!("{upto}{claim} fun main xs = upto (1, foldl op* 1 xs)");
    scratch.write("product.sml", claimed);
    assert_eq!(
        scratch.atrvm(["run", "product.sml", "[2,2]", "--json"]).json()["literal"],
        "[1, 2, 3, 4]"
    );
    scratch.atrvm(["run", "product.sml", "[1000,1000]"]).fails(1, "calls");
}
