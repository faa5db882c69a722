//! Functions as an entry's arguments, and limits on the command line.

use crate::common::Scratch;

const PROGRAM: &str = r#"
oracle declared : N_e -> N_d
val double : N_e -> N_d = fn x => c0 (c0 x)
val pair : N_e -> N_e -> N_d = fn x y => c0 x
val flat : (N_d -> N_d) -> N_d = fn step => step 1
val main : N_e -> (N_e -> N_d) -> N_d = fn x g => c1 (g x)
"#;

fn scratch() -> Scratch {
    let scratch = Scratch::with("p.atr", PROGRAM);
    scratch.write("t.json", r#"{"entries": [{"args": ["1"], "value": "000"}]}"#);
    scratch
}

#[test]
fn an_oracle_is_bound_to_a_parameter_by_name_or_by_place() {
    let scratch = scratch();
    scratch.shell("atrc compile p.atr --strip").success();
    for call in [
        "p.atr 1 --oracle g=t.json",
        "p.atr 1 g --oracle g=t.json",
        "p.atrb 1 other --oracle other=t.json",
        "p.atrb 1 declared --oracle declared=t.json",
    ] {
        assert_eq!(scratch.shell(&format!("atrvm run {call}")).success(), "0b1000\ncost 15\n");
    }
}

#[test]
fn a_definition_costs_what_the_written_call_costs() {
    let scratch = scratch();
    for function in ["double", "head"] {
        scratch.write("q.atr", format!("{PROGRAM} val call = main [1, 2] {function}"));
        let written = scratch.shell("atrvm run q.atr --entry call").success();
        assert_eq!(scratch.atrvm(["run", "p.atr", "[1, 2]", function]).success(), written);
    }
}

#[test]
fn a_function_that_does_not_fit_is_refused() {
    let scratch = scratch();
    let run = |rest: &str| scratch.shell(&format!("atrvm run p.atr {rest}"));
    run("1 pair").fails(1, "must fit N_ε -> N_◇, and `pair : N_ε -> N_ε -> N_◇` does not");
    run("1 5").fails(1, "must be a function of type N_ε -> N_◇, not a word");
    run("1 doubel").fails(2, "no definition named `doubel`; did you mean `double`?");
    run("1 haed").fails(2, "did you mean `head`?");
    run("1 head --no-std").fails(2, "no definition named `head`");
    run("--entry flat --oracle step=t.json").fails(1, "iterated into exponential growth");
    run("--entry flat declared --oracle declared=t.json").fails(1, "does not at any shift");
}

#[test]
fn a_wrong_count_says_how_to_give_a_function() {
    let scratch = scratch();
    let run = |rest: &str| scratch.shell(&format!("atrvm run p.atr {rest}"));
    run("1")
        .fails(2, "was given 1; for the function `g`, give a definition's name, or `--oracle g=");
    run("--oracle g=t.json").fails(2, "takes 2 arguments, but was given 1, 1 of them by --oracle");
    run("1 --oracle x=t.json").fails(2, "`x`, which is no oracle");
}

#[test]
fn memory_is_limited_in_any_unit() {
    let deep = "val main = letrec f : N_e -> N_e -> N_d = \
                fn b x => if x then down (f b (d x)) x else ε in fn (x : N_e) => f x x end";
    let scratch = Scratch::with("p.atr", deep);
    scratch.write("long", format!("0b{}", "1".repeat(300_000)));
    let run = |size| scratch.atrvm(["run", "p.atr", "@long", "--max-memory", size]);
    for (size, bytes) in [("20000", 20_000), ("20kB", 20_000), ("16 KiB", 16_384)] {
        run(size).fails(3, &format!("limit of {bytes} bytes; --max-memory"));
    }
    run("0.5GiB").success();
    run("lots").fails(2, "a size such as");
}

#[test]
fn the_cek_machine_alone_gives_the_same_report() {
    let list = format!("{:?}", (0..40).rev().collect::<Vec<_>>());
    let run = |machine| {
        Scratch::new().atrvm([
            "run",
            "--std",
            "ins_sort",
            &list,
            "--json",
            "--rules",
            "--machine",
            machine,
        ])
    };
    assert_eq!(run("cek").json(), run("tiered").json());
    run("other").fails(2, "tiered, cek");
}
