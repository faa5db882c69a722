//! `--oracle NAME=TABLE.json`.

use serde_json::json;

use crate::common::{Finished, Scratch};

const TWICE: &str = "oracle f : N_e -> N_d  val main = fn (x : N_e) => f (f x)";
const TABLE: &str = r#"{
  "entries": [{"args": ["1"], "value": "0110"}, {"args": ["0110"], "value": "1111111"}],
  "default": ""
}"#;

fn run_with(table: impl AsRef<[u8]>) -> Finished {
    Scratch::with("p.atr", TWICE)
        .write("t.json", table)
        .shell("atrvm run p.atr 1 --oracle f=t.json")
}

#[test]
fn an_answer_costs_its_length() {
    assert_eq!(run_with(TABLE).success(), "0b1111111\ncost 20\n");
    assert_eq!(run_with(r#"{"default": ""}"#).success(), "ε\ncost 9\n");
}

#[test]
fn an_oracle_is_curried_and_survives_compilation() {
    let scratch = Scratch::with("p.atr", "oracle g : N_d -> N_d -> N_bd  val main = g 1 ε");
    scratch.write("t.json", r#"{"entries": [{"args": ["1", ""], "value": "000"}]}"#);
    scratch.shell("atrc compile p.atr --strip").success();
    let outcome = scratch.shell("atrvm run p.atrb --oracle g=t.json --json --rules").json();
    assert_eq!((&outcome["value"], &outcome["cost"]), (&json!("000"), &json!(8)));
    assert_eq!(outcome["rules"]["Oracle"], json!({"count": 2, "cost": 5}));
}

#[test]
fn a_table_is_read_as_people_save_it() {
    let utf16 = format!("\u{FEFF}{TABLE}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let texts = [
        format!("\u{FEFF}{TABLE}"),
        TABLE.replace('\n', "\r\n").replace(' ', "\t"),
        TABLE.replace(' ', "\u{A0}"),
        TABLE.replace("\"1\"", "“1”"),
        TABLE.replace(']', ", ]").replace('}', ",\n}"),
        TABLE.replace("[{", r#"[{"value": "0110", "args": ["1"]}, {"#),
    ];
    for saved in texts.map(String::into_bytes).into_iter().chain([utf16]) {
        assert_eq!(run_with(saved).success(), "0b1111111\ncost 20\n");
    }
}

#[test]
fn a_faulty_table_is_refused_with_the_place() {
    let entries = |entries: &str| format!("{{\"entries\": [\n{entries}]}}");
    for (table, message) in [
        (String::new(), "it is empty, but a table is a JSON object"),
        (r#"["0", []]"#.into(), "it starts with '['"),
        (r#"{"default": "0""#.into(), "at line 1 column 15"),
        (r#"{"default": "0", "entires": []}"#.into(), "unknown field `entires`"),
        (r#"{"default": "0", "default": "1"}"#.into(), "duplicate field `default`"),
        (r#"{"default": 10}"#.into(), "expected bits in quotes"),
        (entries(r#"{"args": ["12"], "value": ""}"#), "'2' is not a bit"),
        (entries(r#"{"args": ["1"]}"#), "missing field `value` at line 2"),
        (entries(r#""1""#), "expected an entry such as"),
        (
            entries(r#"{"args": ["1"], "value": "0"}, {"args": ["1"], "value": "00"}"#),
            r#"entries 1 and 2 have the same `args`, but the values "0" and "00""#,
        ),
        (
            entries(r#"{"args": ["1"], "value": ""}, {"args": ["1", "1"], "value": ""}"#),
            "entry 2 has 2 `args`, but entry 1 has 1",
        ),
    ] {
        let error = run_with(table).fails(1, message);
        assert!(error.starts_with("error: oracle `f`: t.json: "), "{error}");
    }
}

#[test]
fn a_question_without_an_answer_is_named() {
    run_with(r#"{"entries": [{"args": ["1"], "value": "00"}]}"#)
        .fails(1, r#"oracle `f` was asked "00", but t.json has no entry for that, and no default"#);
    run_with(r#"{"default": "1", "entries": [{"args": ["1", "1"], "value": "00"}]}"#)
        .fails(1, r#"oracle `f` was asked "1", but the entries of t.json have 2 `args`, not 1"#);
    Scratch::with("p.atr", TWICE)
        .shell("atrvm run p.atr 0b01")
        .fails(1, r#"oracle `f` was asked "01", but it is not bound; bind it with `--oracle f="#);
}

#[test]
fn a_wrong_binding_is_refused() {
    let scratch = Scratch::with("p.atr", "oracle root : N_e -> N_d  val main = ε");
    scratch.write("t.json", "{}");
    let run = |options: &str| scratch.shell(&format!("atrvm run p.atr {options}"));
    run("").success();
    run("--oracle rot=t.json").fails(2, "did you mean `root`?");
    run("--oracle main=t.json").fails(2, "`main`, which is no oracle");
    run("--oracle root=t.json --oracle root=t.json").fails(2, "binds `root` twice");
    run("--oracle root=none.json").fails(1, "oracle `root`: cannot read none.json");
    for binding in ["t.json", "=t.json", "root=", "'root=exec: '"] {
        run(&format!("--oracle {binding}")).fails(2, "write NAME=TABLE.json");
    }
    run("--oracle-timeout 0").fails(2, "a number above 0");
}
