//! The form of the IR, on which the prover and the cost depend, and the limits on its size.

use std::fmt::Write;

use atr_ml::fault::Kind;
use atr_ml::ir::{Groups, Limits, Operation, Program, Stop};

use crate::ir::{literal, run, simplified, verbatim};

fn names(program: &Program) -> Vec<&str> {
    let mut names: Vec<_> = program.functions.values().map(|it| &it.name[..]).collect();
    names.sort_unstable();
    names
}

fn count(program: &Program, is_counted: impl Fn(&Operation) -> bool) -> usize {
    let statements = program.functions.values().flat_map(|it| it.body.all_statements());
    statements.filter(|it| is_counted(&it.operation)).count()
}

fn has_closures(program: &Program) -> bool {
    program.datatypes.values().any(|it| it.name.starts_with("closure"))
}

/// The value of `main ()`, and its steps.
fn outcome(source: &str) -> (String, u64) {
    let program = simplified(source);
    let run = run(&program, "main", Limits::default());
    (literal(&program, "main", &run).unwrap(), run.steps())
}

fn repeated(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).collect()
}

#[test]
fn a_sort_by_folding_is_two_plain_loops() {
    insta::assert_snapshot!(simplified(
        "fun insert (x, []) = [x]
           | insert (x, y :: ys) = if x <= y then x :: y :: ys else y :: insert (x, ys)
         val sort = foldl insert []"
    ));
}

#[test]
fn each_use_of_a_higher_order_function_has_its_own_copy() {
    let program = simplified("fun main k xss = map (map (fn x => x + k)) (map (map ~) xss)");
    assert_eq!(names(&program), ["main", "map", "map", "map", "map"]);
    assert!(Groups::new(&program).in_order.iter().all(|group| group.functions.len() == 1));
    assert!(!has_closures(&program));
}

#[test]
fn only_an_unknown_function_is_a_datatype() {
    assert!(!has_closures(&simplified("fun main a b = ((fn x => x + a) o (fn x => x * b)) 1")));
    let source =
        "fun main () = foldr (op o) (fn x => x) (map (fn k => fn x => 2 * x + k) [1, 2]) 5";
    assert!(has_closures(&simplified(source)));
    assert_eq!(outcome(source).0, "25");
    // A set of one lambda that captures its own kind, and an empty set.
    let source = "fun loop k n : int = if n = 0 then k 0 else loop (fn x => k x) (n - 1)
                  fun main () = (loop (raise Div) 2 handle Div => 7, map (fn f => f 1 + 1) [])";
    assert_eq!(outcome(source).0, "(7, [])");
}

#[test]
fn comparisons_become_tests_and_no_arm_is_copied() {
    let is_match = |it: &Operation| matches!(it, Operation::Match { .. });
    for (condition, matches) in [
        ("not (a <= b)", 1),
        ("a < b andalso c <> d orelse a = 0", 1),
        ("case Int.compare (a, b) of LESS => true | _ => false", 1),
    ] {
        let source = format!("fun main a b c (d : int) = if {condition} then a * b else c * d");
        let program = simplified(&source);
        assert_eq!(count(&program, is_match), matches, "{program}");
        assert_eq!(count(&program, |it| matches!(it, Operation::Construct(..))), 0, "{program}");
        assert_eq!(program.to_string().matches("multiply").count(), 2, "{program}");
    }
}

#[test]
fn a_divisor_that_is_known_not_to_be_zero_raises_nothing() {
    let program = simplified("fun gcd (a, b) = if b = 0 then a div 2 else gcd (b, a mod b)");
    assert_eq!(count(&program, |it| matches!(it, Operation::Raise(_))), 0, "{program}");
}

#[test]
fn the_basis_raises_at_the_users_call() {
    for call in [
        "hd (tl xs)",
        "1 div (length xs - 1)",
        "List.nth (xs, 3)",
        "size (substring (\"a\", 1, 1))",
    ] {
        let source = format!("fun f xs = List.nth (xs, 0) + ({call}) fun main () = f [1]");
        let outcome = run(&simplified(&source), "main", Limits::default()).outcome;
        let Err(Stop::Uncaught { place, .. }) = outcome else { panic!("{call}: {outcome:?}") };
        let text = &source[place.range()];
        assert!(
            !place.is_in_basis() && call.contains(text.trim_matches(['(', ')'])),
            "{call}: {text}"
        );
    }
}

#[test]
fn a_step_is_a_call_of_a_fun_with_all_its_arguments() {
    let steps = |source| outcome(source).1;
    assert_eq!(steps("fun add a b = a + b fun main () = map (add 1) [1, 2, 3]"), 1 + 4 + 3);
    assert_eq!(steps("fun main () = (\"abc\" < \"abd\", Int.max (abs 1, 2), (not o not) true)"), 1);
    assert_eq!(steps("val table = rev [1, 2, 3] fun main () = hd table + hd table"), 1);
    assert_eq!(steps("fun f x = fn y => x + y fun main () = map (f 1) [1, 2]"), 1 + 1 + 3);
}

#[test]
fn a_claim_stays_on_the_function_that_takes_the_arguments() {
    let program = simplified("(*@ calls <= n *) val sum = foldl op + 0 fun main xs = sum (rev xs)");
    let claimed: Vec<_> = program.functions.values().filter(|it| it.claim.is_some()).collect();
    assert_eq!((claimed.len(), claimed[0].params.len()), (1, 1));
    assert!(claimed[0].answers_at.is_some());
}

#[test]
fn each_first_order_name_is_an_entry_with_its_own_function() {
    let program =
        simplified("structure S = struct fun id x = x fun apply f = f 1 end open S val n = 1");
    let mut entries: Vec<_> = program.entries.iter().map(|it| &it.name[..]).collect();
    entries.sort_unstable();
    assert_eq!((entries, program.functions.len()), (vec!["S.id", "id", "n"], 3));
}

#[test]
fn a_val_that_raises_is_an_error_even_if_unused() {
    for (declaration, name) in [("val x = 1 div 0", "Div"), ("val SOME y = NONE", "Bind")] {
        let fault = verbatim(&format!("{declaration} fun main () = 1")).unwrap_err();
        assert_eq!(fault.message, format!("uncaught exception {name}"));
    }
}

#[test]
fn the_evaluator_stops_at_its_limits_and_needs_no_native_stack() {
    let program = simplified(
        "fun upto n = if n = 0 then [] else n :: upto (n - 1)
         fun spin n = if n < 0 then n else spin (n + 1)
         fun long () = upto 200000 = upto 200000
         fun forever () = spin 0",
    );
    let limits = Limits { fuel: 2_000_000, memory: 1 << 16 };
    assert_eq!(run(&program, "forever", limits).outcome, Err(Stop::OutOfFuel));
    assert_eq!(run(&program, "long", limits).outcome, Err(Stop::OutOfMemory));
    assert_eq!(
        literal(&program, "long", &run(&program, "long", Limits::default())).unwrap(),
        "true"
    );
}

#[test]
fn long_and_deep_programs_translate() {
    const N: usize = 10_000;
    for body in [
        format!("length [0{}]", ", 0".repeat(N - 1)),
        format!("length ({}[])", "n :: ".repeat(N)),
        repeated(N, |i| format!("if n < {i} then {i} else ")) + "n",
        format!("case n of {} _ => n", repeated(N, |i| format!("{i} => 0 | "))),
        format!("case Int.toString n of \"{}\" => 0 | _ => n", "1".repeat(N)),
    ] {
        assert_eq!(outcome(&format!("fun f n = {body} fun main () = f {N}")).0, N.to_string());
    }
}

#[test]
fn what_multiplies_a_program_meets_a_limit() {
    let chain = |first: &str, next: &dyn Fn(usize) -> String, last: &str| {
        format!("{first}\n{}{last}", repeated(40, |i| next(i) + "\n"))
    };
    let mut clauses = String::new();
    for index in 0..24 {
        let column = |at| if at % 24 == index { "true" } else { "_" };
        let columns: Vec<_> = (0..48).map(column).collect();
        write!(clauses, "({}) => {index} | ", columns.join(", ")).unwrap();
    }
    for (source, what) in [
        (
            chain(
                "fun f0 g = g 1 + 1",
                &|i| format!("fun f{} g = f{i} g + f{i} g", i + 1),
                "fun main () = f40 ~",
            ),
            "copies",
        ),
        (
            chain("fun f0 x = 0", &|i| format!("fun f{} x = f{i} [x] + f{i} (SOME x)", i + 1), ""),
            "copies",
        ),
        (
            format!("fun main (w : int) = let {} in w = w end", "val w = (w, w) ".repeat(10)),
            "parts",
        ),
        (format!("val main = fn {clauses} _ => ~1"), "cases"),
        (
            chain(
                "datatype 'a t0 = C0",
                &|i| format!("datatype 'a t{} = C of 'a list t{i} | D of 'a option t{i}", i + 1),
                "fun main (x : int t40) = 1",
            ),
            "datatypes",
        ),
    ] {
        let fault = verbatim(&source).map(drop).unwrap_err();
        assert!(fault.kind == Kind::OverLimit && fault.message.contains(what), "{fault:?}");
        assert!(!fault.marks[0].0.is_in_basis());
    }
}
