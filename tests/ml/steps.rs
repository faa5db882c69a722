//! Steps are counted exactly, no run exceeds its bounds, and every shell leads with the same orders.

use atr::{Call, ErrorKind, Inputs, Language, Metric, Picture, Program};

use crate::common::seeds;
use crate::generator;

const TEXTBOOK: &str = include_str!("steps.sml");

const ORDERS: [(&str, &str); 12] = [
    ("insertion", "n²"),
    ("mergesort", "n log n"),
    ("quicksort", "n²"),
    ("queue", "n"),
    ("total", "n"),
    ("common", "n₁ n₂"),
    ("flatten", "n k"),
    ("firsts", "n"),
    ("vowels", "n"),
    ("last", "n"),
    ("digits", "n"),
    ("triangle", "2^n"),
];

fn compile(source: &str) -> Program {
    Program::compile_as(source, Language::Sml).unwrap_or_else(|error| panic!("{error}"))
}

fn steps(call: Call<'_>) -> u64 {
    call.run().unwrap().steps().unwrap()
}

#[test]
fn a_step_is_a_call_of_a_fun() {
    let program = compile(TEXTBOOK);
    let call = |entry| program.call(entry).argument("[1, 2, 3]");
    assert_eq!(call("insertion").run().unwrap().steps(), None);
    // Each element passes all those before it.
    assert_eq!(steps(call("insertion").count("insert")), 1 + 2 + 3);
    assert_eq!(steps(call("insertion").count("merge")), 0);
    assert_eq!(steps(call("queue").count("Queue.push")), 3);
    assert_eq!(steps(call("last").count("last")), 3);
    let tree = "Node (Node (Leaf, 1, Leaf), 2, Leaf)";
    assert_eq!(steps(program.call("total").argument(tree).metric(Metric::Steps)), 5);

    let profile = call("mergesort").metric(Metric::Steps).profile().unwrap();
    for function in profile.functions() {
        assert_eq!(function.own, steps(call("mergesort").count(&function.name)));
    }
    let all = steps(call("mergesort").metric(Metric::Steps));
    assert_eq!(profile.functions().map(|it| it.own).sum::<u64>(), all);
    assert_eq!(profile.functions().map(|it| it.total).max(), Some(all));
    assert!(profile.flame_graph(&Picture::default()).contains("Where the steps of mergesort go"));
}

#[test]
fn a_name_counts_the_users_function_before_that_of_the_basis() {
    let program = compile(
        "fun length [] = 0 | length (_ :: xs) = 1 + length xs
         structure A = struct fun go (x : int) = x end
         structure B = struct fun go x = A.go (A.go x) end
         fun main (xs : int list) = B.go (length xs + List.length (xs @ xs))",
    );
    let count = |name| program.call("main").argument("[7, 7]").count(name);
    assert_eq!(["length", "A.go", "B.go", "go"].map(|name| steps(count(name))), [3, 2, 1, 3]);
    assert_eq!(count("B.go").bound().unwrap().steps(), Some(1));
    assert!(count("lenght").run().unwrap_err().to_string().ends_with("did you mean `length`?"));
}

#[test]
fn textbook_programs_have_their_orders() {
    let program = compile(TEXTBOOK);
    for (name, order) in ORDERS {
        let bound = program.definition(name).unwrap().bound().unwrap();
        assert_eq!(bound.order(Metric::Steps), Some(order.parse().unwrap()), "{bound}");
        assert!(bound.summary().starts_with(&format!("steps O({order}), cost O(")), "{bound}");
    }
}

#[test]
fn no_run_of_a_textbook_program_exceeds_either_bound() {
    let program = compile(TEXTBOOK);
    for (seed, (name, _)) in seeds(1).flat_map(|seed| ORDERS.map(|entry| (seed, entry))) {
        let inputs = Inputs::default().sizes([1, 2, 3, 6]).bits(5).seed(seed);
        let suits = |kind: &&str| program.call(name).can_sweep(&inputs.clone().kind(kind));
        let kinds = ["signed", "descending", "ascending", "left"].into_iter().filter(suits);
        let inputs = kinds.fold(inputs.clone().kind("random"), Inputs::kind);
        for metric in [Metric::Cost, Metric::Steps] {
            for point in program.call(name).metric(metric).sweep(&inputs).unwrap().points() {
                let taken = point.steps.or(point.cost).unwrap();
                assert_eq!(point.steps.is_some(), metric == Metric::Steps);
                assert!(u128::from(taken) <= point.bound.unwrap(), "{name}, {seed}: {point:?}");
            }
        }
    }
}

#[test]
fn no_run_of_a_generated_program_exceeds_either_bound() {
    let (mut runs, mut with_steps) = (0, 0);
    for seed in seeds(5) {
        let generator::Program { source, calls, .. } = generator::program(seed);
        let Ok(program) = Program::compile_as(&source, Language::Sml) else { continue };
        for arguments in calls.iter().take(2) {
            let call = program.call("main").metric(Metric::Steps).fuel(200_000_000);
            let call = arguments.iter().fold(call, |call, text| call.argument(text));
            let Ok(most) = call.bound() else { continue };
            // Unlike a run, a profile keeps the steps of one that raises.
            let Ok(profile) = call.profile() else { continue };
            let (cost, steps) = (profile.outcome().cost(), profile.outcome().steps().unwrap());
            let is_within = most.steps().is_none_or(|most| u128::from(steps) <= most);
            assert!(
                is_within && u128::from(cost) <= most.cost(),
                "{source}\n{arguments:?}: {most}"
            );
            runs += 1;
            with_steps += usize::from(most.steps().is_some());
        }
    }
    println!("{runs} runs, of which {with_steps} have a bound on steps");
    assert!(with_steps > 0 || seeds(5) != (0..5));
}

#[test]
fn a_bound_says_what_it_rests_on() {
    let program = compile(
        "fun halvings 0 = 0 | halvings k = 1 + halvings (k div 2)
         fun triangle k = if k <= 0 then 0 else k + triangle (k - 1)
         (*@ calls <= 8 * n, size <= 16 * n *)
         fun collatz 1 = 0 | collatz k = 1 + collatz (if k mod 2 = 0 then k div 2 else 3 * k + 1)",
    );
    for (name, ground) in [
        ("halvings", "the assumption that"),
        ("triangle", "a number in unary"),
        ("collatz", "a claim"),
    ] {
        let definition = program.definition(name).unwrap();
        let sweep = definition.call().sweep(&Inputs::default().sizes([1, 2])).unwrap();
        let texts = [
            definition.bound().unwrap().summary(),
            definition.bound().unwrap().assumptions().collect(),
            definition.bound_at(&["4".parse().unwrap()]).unwrap().to_string(),
            definition.call().argument("4").bound().unwrap().to_string(),
            sweep.to_string(),
        ];
        texts.iter().for_each(|text| assert!(text.contains(ground), "{name}: {text}"));
        assert!(sweep.plot(&Picture::default()).contains("resting on"));
    }
    let claimed = program.definition("collatz").unwrap().bound().unwrap();
    assert!(claimed.summary().starts_with("no proved bound on steps, cost O("), "{claimed}");
    let generous = "n^99".parse().unwrap();
    assert!(![Metric::Cost, Metric::Steps].iter().any(|&it| claimed.is_within(it, &generous)));
}

#[test]
fn only_ml_source_has_steps() {
    let ml = compile("fun main (xs : int list) = rev xs");
    let stored = Program::from_bytes(&ml.to_bytes()).unwrap();
    let paper = Program::compile("fun main xs = reverse xs").unwrap();
    for (program, message) in [(&stored, "bytecode has no steps"), (&paper, "only Standard ML")] {
        let error = program.call("main").argument("[1]").metric(Metric::Steps).run().unwrap_err();
        assert!(error.kind() == ErrorKind::Call && error.to_string().contains(message), "{error}");
        assert!(program.entry().unwrap().bound().unwrap().summary().starts_with("cost O("));
    }
}

#[test]
fn variables_have_the_users_names_and_a_tuple_adds_none() {
    let program = Program::compile(
        "fun firsts [] = [] | firsts ((a, _) :: rest) = a :: firsts rest
         fun join front back = front @ back
         fun member n [] = false | member n (x :: rest) = x = n orelse member n rest",
    );
    let program = program.unwrap();
    let text = |name| format!("{:#}", program.definition(name).unwrap().bound().unwrap());
    assert!(text("firsts").starts_with("firsts _: cost O(n²), for a list of n elements\n"));
    assert!(!text("firsts").contains('k'), "{}", text("firsts"));
    assert!(text("join").contains("for front of n₁ elements and back of n₂ elements\n"));
    assert!(text("member").contains("cost O(n²)") && !text("member").contains("|n|"));
}

#[cfg(feature = "cli")]
mod commands {
    use serde_json::json;

    use crate::common::Scratch;

    fn scratch() -> Scratch {
        let source = "fun sum [] = 0 | sum (x :: xs) = x + sum xs\nval main = fn xs => sum xs\nfun id (x : int) = x";
        Scratch::with("p.sml", source)
    }

    #[test]
    fn json_has_steps_where_the_manual_says() {
        let scratch = scratch();
        let json = |line: &str| scratch.shell(&format!("{line} --json")).json();
        let run = json("atrvm run p.sml [5,3,8] --steps --bound");
        assert_eq!([&run["steps"], &run["bound"]["steps"]], [4, 4]);
        assert_eq!(json("atrvm run p.sml [5,3,8] --bound").get("steps"), None);

        let bound = json("atrc bound p.sml --at 64x8");
        assert_eq!(json!([bound["steps"], bound["at"]["steps"]]), json!(["n + 1", 65]));
        assert_eq!(bound["order"]["steps"], "n");
        assert!(bound["order"]["cost"].as_str().unwrap().starts_with("n^"), "{bound}");

        let worst = json("atrvm worst p.sml --metric steps --at 6x4 --runs 5");
        assert_eq!([&worst["cost"], &worst["steps"], &worst["bound"]], [7, 7, 7]);
        let profile = json("atrvm profile p.sml [5,3,8] --metric steps");
        assert_eq!([&profile["cost"], &profile["functions"][0]["own_cost"]], [4, 4]);
        let csv = scratch.shell("atrvm sweep p.sml --count sum --sizes 9 --csv -").success();
        assert!(csv.ends_with(",10,10\n"), "{csv}");
    }

    #[test]
    fn no_steps_at_all_are_shown_as_such() {
        let scratch = scratch();
        for command in [
            "run p.sml [5] --bound",
            "worst p.sml --runs 3",
            "sweep p.sml --sizes 1,2 --svg -",
            "profile p.sml [5] --format svg",
            "profile p.sml [5]",
        ] {
            let printed = scratch.shell(&format!("atrvm {command} --count id")).success();
            assert!(!printed.contains("NaN") && !printed.contains("inf"), "{printed}");
        }
    }

    /// No start of the search has a 5 before a 2.
    #[test]
    fn the_search_climbs_by_steps_to_a_run_that_repeats() {
        let source = "fun main (5 :: 2 :: xs) = length xs | main (5 :: xs) = main [] | main _ = 0";
        let scratch = Scratch::with("p.sml", source);
        let worst =
            scratch.shell("atrvm worst p.sml --metric steps --at 6x3 --runs 1500 --json").json();
        let run = scratch.atrvm([
            "run",
            "p.sml",
            worst["args"][0].as_str().unwrap(),
            "--steps",
            "--json",
        ]);
        assert!(worst["args"][0].as_str().unwrap().starts_with("[5, 2, "), "{worst}");
        assert_eq!(run.json()["steps"], worst["steps"]);
    }

    #[test]
    fn within_decides_the_exit_status() {
        let scratch = scratch();
        let within = |options: &str| scratch.shell(&format!("atrc bound p.sml --within {options}"));
        within("n --metric steps").success();
        within("1 --count id").success();
        within("'n^9'").success();
        within("'log n' --metric steps").fails(1, "steps within O(log n): the bound is O(n)");
        within("n").fails(1, "not proved to keep its cost within O(n)");
        within("quadratic").fails(2, "write an order such as");
        within("n --metric cost --count sum").fails(2, "--count counts steps");
        scratch.shell("atrc bound --std reverse --within 'n^2'").success();
        scratch.shell("atrc bound --std map --within 'n^9'").fails(1, "it depends on `");
        scratch
            .shell("atrc bound --std reverse --within n --metric steps")
            .fails(2, "only Standard ML");
    }
}
