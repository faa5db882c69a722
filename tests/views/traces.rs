//! What traces say.

use insta::assert_snapshot;

use crate::common::Scratch;
use crate::{atrvm, program, readers};

const COUNTDOWN: &str = "val main : N_e -> N_d = fn w =>
  letrec f : N_e -> N_d = fn b => c1 (f (d b)) in f w end";

/// The source, and under it the trace.
fn shown(source: &str, options: &str) -> String {
    let scratch = program(source);
    scratch.write("f.json", r#"{"default": "101", "entries": []}"#);
    format!("{source}\n\n{}", atrvm(&scratch, &format!("trace p.atr {options}")))
}

#[test]
fn each_rule() {
    let rules = [
        ("val", r#"val main = "0110""#, ""),
        ("env", "val main : N_e -> N_e -> N_e = fn x y => if x then x else y", "0b 0b101"),
        ("crec", "val main = crec 1 (rec f : N_e -> N_e => fn b => b)", "0b10"),
        ("cons", "val main = c0 (c1 ε)", ""),
        ("destr", "val main = d (d 1)", ""),
        ("test", "val main = t0 (t1 1)", ""),
        ("down", "val main = down (down 7 2) 5", ""),
        ("if", "val main = if ε then 1 else if 0 then 2 else 3", ""),
        ("app", r#"val main = (fn x => c0 x) "11""#, ""),
        ("oracle", "oracle f : N_d -> N_d -> N_bd\nval main = f 1 2", "--oracle f=f.json"),
        ("let", "val one = 1\nval main = let val x = one in c0 x end", ""),
    ];
    for (rule, source, options) in rules {
        assert_snapshot!(format!("rule_{rule}"), shown(source, options));
    }
}

#[test]
fn each_list_and_sort_function() {
    let calls = [
        ("nil", ""),
        ("cons", "1 []"),
        ("head", "[1] --depth 7"),
        ("tail", "[1]"),
        ("leq", "1 1 --depth 6"),
        ("insert", "1 [0] --depth 6"),
        ("ins_sort", "[1,0] --depth 6"),
        ("select", "[1,0] --depth 6"),
        ("sel_sort", "[1,0] --depth 6"),
    ];
    for (name, options) in calls {
        let trace = atrvm(&Scratch::new(), &format!("trace --std {name} {options} --format tree"));
        // A comment added to the library would move every line.
        let start = trace.stdout.find("derivation").unwrap();
        let costs = trace.stdout.find("where").unwrap();
        let without_place = |line: &str| -> String {
            let kept = line.chars().enumerate().filter(|(at, _)| !(costs..start).contains(at));
            kept.map(|(_, c)| c).chain(['\n']).collect()
        };
        let trace = trace.success();
        let (tree, answer) = trace.split_once("\n\n").unwrap();
        let tree: String = tree.lines().map(without_place).collect();
        assert_snapshot!(
            format!("library_{name}"),
            format!("{name} {options}\n\n{tree}\n{answer}")
        );
    }
}

#[test]
fn a_recursion_to_its_cut_off() {
    assert_snapshot!(shown(COUNTDOWN, "0b --format tree"));
}

#[test]
fn the_machines_states() {
    let source = "val main : N_e -> N_e = fn x => if d x then ε else down (c0 ε) x";
    assert_snapshot!(shown(source, "1 --machine"));
}

#[test]
fn json_lines() {
    assert_snapshot!(shown(COUNTDOWN, "1 --format jsonl --machine --depth 2 --allow-cut-offs"));
}

#[test]
fn latex() {
    assert_snapshot!(shown(r#"val main = (fn x => c0 x) "11""#, "--format latex --depth 2"));
}

#[test]
fn stripped_code_is_written_out_with_numbered_variables() {
    let scratch = program(&format!(
        "val apply : (N_e -> N_d) -> N_e -> N_d = fn g x => g (down (t0 x) x)
         {COUNTDOWN} val last = apply main ε"
    ));
    scratch.atrc(["compile", "p.atr", "--strip"]).success();
    assert_snapshot!(atrvm(&scratch, "trace p.atrb --entry last --format tree --depth 4"));
}

#[test]
fn a_state_shows_inner_names_with_their_own_values() {
    let scratch = program(
        "val main : N_e -> N_d = fn w => let val w = c1 w in
           letrec f : N_e -> N_d -> N_d = fn b x => t0 x in f ε 2 end end",
    );
    let nodes =
        readers::objects(&atrvm(&scratch, "trace p.atr 0 --format jsonl --machine").success());
    let test = nodes.iter().find(|node| node["rule"] == "Test").unwrap();
    let bindings = test["machine"]["environment"].as_array().unwrap().iter();
    let text = |value: &serde_json::Value| value.as_str().unwrap().to_owned();
    let bindings: Vec<_> = bindings.map(|b| text(&b["name"]) + "=" + &text(&b["value"])).collect();
    assert_eq!(bindings.join(" "), r#"x="10" b=ε f=⟨crec "0"⟩ w="10" w="0""#);
}

#[test]
fn a_node_is_placed_in_the_file_that_holds_its_term() {
    let scratch = program("import \"lib/a.atr\"\nval main = (* ε *) d (twice nil)");
    scratch
        .write("lib/a.atr", "import \"b.atr\"\n\nval twice : N_e -> N_d = fn x =>\n  c1 (once x)");
    scratch.write("lib/b.atr", "val once : N_e -> N_d = fn x => t0 x");
    scratch.atrc(["compile", "p.atr"]).success();
    for file in ["p.atr", "p.atrb"] {
        let trace = atrvm(&scratch, &format!("trace {file} --format jsonl")).success();
        let nodes = readers::objects(&trace);
        let place = |rule: &str| {
            let node = nodes.iter().find(|node| node["rule"] == rule).unwrap();
            format!("{}:{}:{}", node["file"].as_str().unwrap(), node["line"], node["column"])
        };
        let places = ["Destr", "Cons", "Test"].map(place);
        assert_eq!(places, ["p.atr:2:20", "lib/a.atr:4:3", "lib/b.atr:1:33"]);
        assert!(
            nodes.iter().any(|node| node["file"] == "std/lists.atr" && node["function"] == "nil")
        );
    }
}

#[test]
fn a_run_that_fails_keeps_its_lines_and_its_status() {
    let scratch = program(COUNTDOWN);
    let failed = atrvm(&scratch, "trace p.atr 7 --fuel 30 --format jsonl --depth 3");
    assert!((20..=30).contains(&readers::jsonl(&failed.stdout).cost));
    failed.fails(3, "out of fuel");
    for options in ["--limit 2", "--format tree", "--format latex"] {
        atrvm(&scratch, &format!("trace p.atr 7 --fuel 30 {options}")).fails(3, "out of fuel");
    }
    atrvm(&scratch, "profile p.atr 7 --fuel 30").fails(3, "out of fuel");
    atrvm(&scratch, "trace p.atr 7 --format tree --machine").fails(2, "`text` or `jsonl`");
}
