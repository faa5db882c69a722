//! What expansion reaches, and how it ends where it does not.

use crate::common::Scratch;

/// The value of `f`, from a run in which no clock ran out and no word was dropped.
fn value(source: &str, args: &[&str]) -> String {
    let command = ["run", "p.atr", "--strict"].iter().chain(args);
    Scratch::with("p.atr", source).atrvm(command).success().lines().next().unwrap().to_owned()
}

fn expansion(source: &str) -> String {
    atr::Program::expand(source).unwrap_or_else(|error| panic!("{source}\n{error}"))
}

#[test]
fn ml_that_fun_lacks_is_sent_to_an_sml_file() {
    for source in [
        "datatype t = A",
        "exception Empty",
        "structure S = struct end",
        "signature S = sig end",
        "fun f x = raise Empty",
        "fun f l = fold (op +) 0 l",
        "val s = \"text\"",
        "val c = #\"a\"",
        "val r = {a = 1}",
        "val n = ~1",
        "fun f x = SOME x",
        "fun f x = g x\nand g x = x",
        "fun f a b = a div b",
        "fun f a b = a mod b",
        "fun f l = List.map succ l",
        "fun f [] = 1 | f (_ :: r) = f r + f (tail r)",
    ] {
        Scratch::with("p.atr", source).atrc(["check", "p.atr"]).fails(1, "`.sml`");
    }
}

#[test]
fn a_match_does_not_copy_what_follows_it() {
    let chain = |length: usize, last: &str| {
        let case = |index| format!("  case drop {index} l of [{index}, x] => x | _ =>\n");
        format!(
            "fun f [] = 9 | f (y :: l) =\n{}  {last}",
            (0..length).map(case).collect::<String>()
        )
    };
    let program = atr::Program::compile(&chain(8, "y + f l")).unwrap();
    for (list, expected) in
        [("[5,0,4]", 4), ("[5,1,1,2,7]", 7), ("[5,1,1,1,1,1]", 7), ("[5,6]", 20)]
    {
        let outcome = program.call("f").argument(list).run().unwrap();
        assert_eq!(*outcome.value(), atr::Word::from_number(expected), "{list}");
    }
    let words = expansion(&chain(80, "0")).split_whitespace().count();
    assert!(words < 80 * 100, "{words}");

    let check = |last| Scratch::with("p.atr", chain(8, last)).atrc(["check", "p.atr"]);
    check("case l of [] => 0").fails(1, "a case is missing");
    assert!(check("case l of _ => 0 | [] => 1").stderr.contains("never used"));
}

#[test]
fn calls_and_counters_that_are_alike_are_within_the_budget() {
    let clause = |k| format!("  | f ({k} :: r) (a :: b :: s) = f r (a + b + {k} :: s)\n");
    let clauses: String = (0..20).map(clause).collect();
    let source = format!("fun f [] s = s\n{clauses}  | f (x :: r) s = f r (x :: s)");
    assert_eq!(value(&source, &["[31,32,19,50]", "[]"]), "[50, 82]");

    let each = |text: fn(usize) -> String| (0..11).map(text).collect::<Vec<_>>().join(", ");
    let source = format!(
        "fun f l = fold (fn x => fn ({}) => ({})) ({}) l",
        each(|k| format!("a{k}")),
        each(|k| format!("if x = {k} then a{k} + 1 else a{k}")),
        each(|_| "0".to_owned())
    );
    assert_eq!(value(&source, &["[0,10,0]"]), "(2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1)");
}

#[test]
fn a_proof_that_runs_out_of_steps_names_the_limit() {
    let step = |k| format!("val n = if x = {k} then n + 1 else n + 2\n");
    let steps: String = (0..30).map(step).collect();
    let source = format!("fun f [] n = n | f (x :: r) n = let {steps} in f r (n * x) end");
    Scratch::with("p.atr", source).atrc(["check", "p.atr"]).fails(3, "over the limit");
}

#[test]
fn a_refusal_does_not_call_a_polynomial_program_exponential() {
    // The two filters share out the list.
    let source = "fun f [] l = l | f (p :: r) l = f r (filter (gt p) l @ filter (leq p) l)";
    let error = Scratch::with("p.atr", source).atrc(["check", "p.atr"]).fails(1, "cannot prove");
    assert!(error.contains("E506") && error.contains("`.sml`") && !error.contains("2ⁿ"), "{error}");
}

#[test]
fn euclid_passes_in_any_spelling() {
    for source in [
        "fun f a b = if a % b = 0 then b else f b (a % b)",
        "fun g (a, b) = if a % b = 0 then b else g (b, a % b)  fun f a b = g (a, b)",
        "fun f a b = case a % b of 0 => b | r => f b r",
        "fun f a b = if a > 0 then f (b % a) a else b",
        "fun f a b = if b = 0 then a else let val q = a / b in f b (a - q * b) end",
        "fun f a b = if a < b then f b a else if b = 0 then a else f (a % b) b",
        "fun f 0 b = b | f a 0 = a | f a b = if a > b then f (a % b) b else f a (b % a)",
    ] {
        for (a, b, divisor) in [("12", "18", "6"), ("1", "1", "1"), ("610", "987", "1")] {
            assert_eq!(value(source, &[a, b]), divisor, "{source}");
        }
    }
    for endless in [
        "fun f a b = if b = 0 then a else f (a % b) b",
        "fun f a b = if a <= b then f b a else if b = 0 then a else f (a % b) b",
        "fun f a b = if a >= b then f b (a - a / b * b) else f b a",
    ] {
        Scratch::with("p.atr", endless).atrc(["check", "p.atr"]).fails(1, "E504");
    }
}

#[test]
fn an_element_at_any_index_is_no_longer_than_the_longest() {
    let source = "fun f [] t = t | f (i :: r) t = f r (nth t i :: t)";
    assert_eq!(value(source, &["[1,0,2]", "[3,200]"]), "[3, 200, 200, 3, 200]");
}
