//! Each tool on a program that is compiled from ML.

use atr::{ErrorKind, Inputs, Language, Program};

use crate::common::{ATRVM, Finished, Scratch, run};

const TREES: &str = "\
datatype tree = Leaf | Node of tree * int * tree
fun total Leaf = 0
  | total (Node (l, v, r)) = total l + v + total r
structure Safe = struct
  fun share (t, n) = if n < 0 then raise Fail \"negative\" else total t div n
end
fun main xs = {length = length xs, reversed = rev xs}
";

/// No proof finds that this stops, and it takes 112 calls from 27.
const CLAIMED: &str = "\
(*@ calls <= 2 * n, size <= 8 * n *)
fun main n = if n <= 1 then 0 else main (if n mod 2 = 0 then n div 2 else 3 * n + 1)
";

fn shown(ran: Finished) -> String {
    ran.success().lines().next().unwrap().to_owned()
}

#[test]
fn source_and_bytecode_take_the_same_constants() {
    let scratch = Scratch::with("p.sml", TREES);
    scratch.atrc(["compile", "p.sml", "--strip"]).success();
    for file in ["p.sml", "p.atrb"] {
        assert_eq!(
            shown(scratch.atrvm(["run", file, "[-1,~2]"])),
            "{length = 2, reversed = [~2, ~1]}"
        );
        let share = |argument| scratch.atrvm(["run", file, "--entry", "Safe.share", argument]);
        assert_eq!(shown(share("(Node (Leaf, ~7, Leaf), 2)")), "~4");
        share("(Leaf, ~1)").fails(1, "uncaught exception Fail \"negative\"\n --> p.sml:5:");
        share("(Leaf, 0)").fails(1, "uncaught exception Div\n --> p.sml:5:");
        share("(Lief, 0)").fails(1, "expected `tree`, found `Lief`");
    }
}

#[test]
fn the_entry_is_the_last_function_in_bytecode_too() {
    let text = "fun even 0 = true | even n = n > 0 andalso odd (n div 2) and odd n = even (n div 2)
                fun first x = 1  fun last x = first x + 1  val constant = last 0";
    let scratch = Scratch::with("p.txt", text);
    scratch.atrc(["compile", "p.txt", "--language", "sml"]).success();
    assert_eq!(shown(scratch.atrvm(["run", "p.atrb", "-7"])), "2");
}

#[test]
fn only_ml_takes_a_negative_number() {
    Scratch::new().atrvm(["run", "--std", "succ", "-7"]).fails(2, "unexpected argument '-7'");
}

#[test]
fn every_view_stops_at_a_false_claim() {
    let scratch = Scratch::with("p.sml", CLAIMED);
    assert_eq!(shown(scratch.atrvm(["run", "p.sml", "8"])), "0");
    let message =
        "the claim `calls <= 2 * n` at p.sml:1:1 does not hold: with n = 7 it allows 14 calls";
    for command in ["run", "run --machine cek", "run --rules", "profile", "trace --depth 1"] {
        scratch.shell(&format!("atrvm {command} p.sml 27")).fails(1, message);
    }
    scratch.atrvm(["worst", "p.sml", "--at", "5", "--runs", "9"]).fails(1, "on the input 31");
}

#[test]
fn a_profile_divides_all_the_cost_among_lines_of_ml() {
    let scratch = Scratch::with("p.sml", TREES);
    let tree = "Node (Node (Leaf, 900, Leaf), ~5, Leaf)";
    let profile = scratch.atrvm(["profile", "p.sml", "--entry", "total", tree, "--json"]).json();
    let lines = profile["lines"].as_array().unwrap();
    assert!(lines.iter().all(|line| line["file"] == "p.sml"), "{profile}");
    let costs = lines.iter().map(|line| line["cost"].as_u64());
    assert_eq!(costs.sum::<Option<u64>>(), profile["cost"].as_u64());
    assert_eq!(profile["literal"], "895");
}

#[test]
fn a_bound_at_a_size_covers_the_worst_run_and_the_sweep() {
    let scratch = Scratch::with("p.sml", TREES);
    let json =
        |line: &str| scratch.shell(&format!("{line} p.sml --entry total --at 6x4 --json")).json();
    let bound = json("atrc bound")["at"]["cost"].as_f64().unwrap();
    assert!(json("atrvm worst --runs 100")["cost"].as_f64().unwrap() <= bound);
    let line =
        "atrvm sweep p.sml --entry total --input left,right,balanced --sizes 6 --bits 4 --csv -";
    let csv = scratch.shell(line).success();
    let costs: Vec<f64> =
        csv.lines().skip(1).map(|row| row.split(',').nth(4).unwrap().parse().unwrap()).collect();
    assert!(costs.len() == 3 && costs.iter().all(|&cost| cost <= bound) && costs[0] != costs[1]);
    scratch.atrc(["bound", "p.sml", "--at", "6"]).fails(2, "write sizes such as 16x8");
}

#[test]
fn a_number_in_unary_is_swept_at_small_sizes() {
    let scratch = Scratch::with("p.sml", "fun count n = if n = 0 then 0 else 1 + count (n - 1)");
    let csv = scratch.atrvm(["sweep", "p.sml", "--csv", "-"]).success();
    assert!(csv.lines().last().unwrap().starts_with("count,random,8,"), "{csv}");
    scratch.atrvm(["run", "p.sml", "~3"]).fails(1, "the assumption that");
    scratch.atrvm(["run", "p.sml", "1000000000"]).fails(3, "in unary");
    let worst = scratch.atrvm(["worst", "p.sml", "--at", "4", "--runs", "50", "--json"]).json();
    assert_eq!(worst["args"][0], "15");
}

#[test]
fn a_type_without_small_values_gets_no_input() {
    let doubling: String =
        (0..60).map(|at| format!("datatype t{} = T of t{at} * t{at}\n", at + 1)).collect();
    for types in [format!("type t0 = int\n{doubling}"), "datatype t60 = T of t60".to_owned()] {
        let scratch = Scratch::with("p.sml", format!("{types}\nfun main (x : t60) = 1"));
        scratch.atrvm(["sweep", "p.sml"]).fails(1, "no small value of type `t60`");
    }
}

#[test]
fn fmt_leaves_ml_alone() {
    let scratch = Scratch::with("p.sml", "fun   f x=x");
    let ran = scratch.atrc(["fmt", "p.sml"]);
    assert!(ran.stderr.contains("leaves alone") && ran.status == Some(0));
    assert_eq!(scratch.read_text("p.sml"), "fun   f x=x");
}

#[test]
fn a_session_keeps_its_definitions_and_forgets_a_failure() {
    let scratch = Scratch::with("p.sml", TREES);
    let session = "\
infix ++
fun [] ++ ys = ys
  | (x :: xs) ++ ys = x :: (xs ++ ys)
[1] ++ [] @
[2]
1 div 0
length it;
(* a
   comment *)
:type 1 div 0
:load p.atr
total (Node (Leaf, 4, Leaf))
total
";
    let ran = run(scratch.command(ATRVM).args(["repl", "p.sml"]), session);
    let answers: Vec<_> = ran.stdout.lines().filter(|line| !line.starts_with("cost ")).collect();
    let expected = [
        "++ : 'a list * 'a list -> 'a list",
        "[1, 2] : int list",
        "2 : int",
        "int",
        "4 : int",
        "fn : tree -> int",
    ];
    assert_eq!(answers[3..], expected, "{ran}");
    assert!(ran.stderr.contains("uncaught exception Div") && ran.stderr.contains("not ML source"));
}

#[test]
fn an_embedder_calls_ml_with_constants() {
    let program = Program::compile_as(TREES, Language::Sml).unwrap();
    assert_eq!(program.language(), Language::Sml);
    let share = program.definition("Safe.share").unwrap();
    assert_eq!(share.ty(), "tree * int -> int");
    let example = share.parameters()[0].ml_example.clone().unwrap();
    assert!(share.accepts(0, &example) && !share.accepts(0, "5"));
    assert_eq!(share.call().argument("(Node (Leaf, 9, Leaf), 2)").run().unwrap().literal(), "4");

    let error = share.call().argument("(Leaf, ~1)").run().unwrap_err();
    let exception = error.exception().unwrap();
    assert_eq!(
        (error.kind(), exception.name.as_str(), exception.location.line),
        (ErrorKind::Exception, "Fail", 5)
    );
    let sweep = program.call("total").sweep(&Inputs::default().kind("left").sizes([2, 4])).unwrap();
    assert!(sweep.points().map(|point| point.cost.unwrap()).is_sorted());

    let claimed = Program::compile_as(CLAIMED, Language::Sml).unwrap();
    assert!(claimed.entry().unwrap().is_claimed() && !share.is_claimed());
    assert_eq!(claimed.call("main").argument("27").run().unwrap_err().kind(), ErrorKind::Claim);
}
