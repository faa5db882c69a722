//! The command line, the API and the playground's engine give one answer to one question.

use atr::{Call, Inputs, Program};
use serde_json::{Value, json};

use crate::common::Scratch;

/// A program, saved as `source` so that messages name it alike, and a call of its `main`.
struct Case {
    source: &'static str,
    arguments: Vec<String>,
    scratch: Scratch,
    program: Program,
}

impl Case {
    fn new(source: &'static str, arguments: &[&str]) -> Case {
        let (scratch, program) =
            (Scratch::with("source", source), Program::compile(source).unwrap());
        Case {
            source,
            arguments: arguments.iter().map(|&one| one.into()).collect(),
            scratch,
            program,
        }
    }

    fn command(&self, name: &str, options: &[&str]) -> crate::common::Finished {
        let arguments = self.arguments.iter().map(String::as_str);
        self.scratch.atrvm([name, "source"].into_iter().chain(arguments).chain(options.to_vec()))
    }

    fn api(&self) -> Call<'_> {
        let give =
            |call, text: &String| if text == "_" { Call::input(call) } else { call.argument(text) };
        self.arguments.iter().fold(self.program.call("main"), give)
    }

    fn page(&self, request: &str, mut fields: Value) -> Value {
        fields["call"] = json!({
            "source": self.source, "language": "atr", "entry": "main", "arguments": self.arguments,
            "oracles": {}, "fuel": "1000000000",
        });
        page(request, fields)
    }
}

fn page(request: &str, fields: Value) -> Value {
    serde_json::from_str(&atr_engine::answer(&json!({request: fields}).to_string())).unwrap()
}

#[test]
fn a_run_has_one_value_cost_and_bound() {
    let lopsided = format!("[0b1{}{}]", "0".repeat(400), ", 1".repeat(15));
    for case in [
        Case::new("val main = reverse", &[&lopsided]),
        Case::new("val main = ins_sort", &["[5, 3, 8, 1]"]),
        Case::new("val main = sort_by", &["geq", "[5; 0x3; 8]"]),
        Case::new("val main = fn (x : N_e) => down (c0 x) x", &["0b01"]),
        Case::new("fun main (n, b) l = if b then n :: l else [n + 1]", &["(0b011, true)", "[1]"]),
    ] {
        let (command, page) =
            (case.command("run", &["--bound", "--json"]).json(), case.page("run", json!({})));
        let (outcome, bound) = (case.api().run().unwrap(), case.api().bound().unwrap());
        assert_eq!(command["value"], outcome.value().to_string(), "{}", case.source);
        assert_eq!(command["cost"], outcome.cost());
        assert_eq!(command["bound"], json!({"cost": bound.cost(), "size": bound.size()}));
        assert_eq!(page["reply"]["bound"], bound.cost().to_string(), "{page}");
        assert_eq!(page["reply"]["cost"], outcome.cost().to_string());
        assert_eq!(page["reply"]["value"], outcome.literal());

        let shown = case.command("run", &[]);
        assert_eq!(shown.stdout, format!("{}\ncost {}\n", outcome.literal(), outcome.cost()));
        let warnings: Vec<_> = outcome.warnings().iter().map(ToString::to_string).collect();
        assert_eq!(page["reply"]["warnings"], json!(warnings));
        assert!(shown.stderr.starts_with(&warnings.concat()), "{shown}");
        assert_eq!(shown.stderr.is_empty(), warnings.is_empty());
    }
}

#[test]
fn a_wrong_argument_has_one_message() {
    for case in [
        Case::new("fun main l = 1 :: l", &["6"]),
        Case::new("val main = succ", &["0110"]),
        Case::new("val main = sort_by", &["5", "[1]"]),
        Case::new("val main = sort_by", &["lqe", "[1]"]),
        Case::new("val main = sort_by", &["succ", "[1]"]),
    ] {
        let message = case.api().run().unwrap_err().to_string();
        assert_eq!(case.page("run", json!({}))["failure"], message);
        let command = case.command("run", &[]);
        assert!(
            command.status != Some(0) && command.stderr.contains(&message),
            "{command}{message}"
        );
    }
}

#[test]
fn an_empty_argument_is_the_empty_word() {
    let case = Case::new("val main = fn (x : N_e) => c1 x", &[""]);
    assert_eq!(case.command("run", &["--json"]).json()["value"], "1");
    assert_eq!(case.api().run().unwrap().value().to_string(), "1");
}

#[test]
fn a_num_loses_its_leading_zeros_on_entry() {
    let source = "fun main x (l, w : word) = ([x] = [5], l = [0, 0, 3], w)";
    let case = Case::new(source, &["0b0101", "([ε, 0b00, 0b011], 0b01)"]);
    let plain = Case::new(source, &["5", "([0, 0, 3], 0b01)"]);
    let shown = case.command("run", &["--bound"]).success();
    assert!(shown.starts_with("(true, true, 0b01)\n"), "{shown}");
    assert_eq!(shown, plain.command("run", &["--bound"]).success());
    assert_eq!(case.page("run", json!({})), plain.page("run", json!({})));
    let as_word =
        case.program.call("main").word("0101".parse().unwrap()).argument(&case.arguments[1]);
    assert_eq!(as_word.run().unwrap(), plain.api().run().unwrap());
}

#[test]
fn the_dearest_run_that_a_search_finds_can_be_repeated() {
    let source = "fun main x = if [x] = [x + 0] then 0 else x * x * x";
    for size in ["0", "6"] {
        let found =
            Case::new(source, &[]).command("worst", &["--at", size, "--runs", "200", "--json"]);
        let found = found.json();
        let repeated =
            Case::new(source, &[found["args"][0].as_str().unwrap()]).api().run().unwrap();
        assert_eq!((&found["cost"], &*repeated.literal()), (&json!(repeated.cost()), "0"));
        assert!(found["bound"].as_u64() >= found["cost"].as_u64());
    }
}

#[test]
fn sweeps_and_profiles_have_one_table() {
    let case = Case::new("fun main f l = map f (1 :: l)", &["succ", "_"]);
    let table = case.command("sweep", &["--input", "random,random"]).success();
    let inputs = Inputs::default().kind("random").kind("random");
    assert_eq!(case.api().sweep(&inputs).unwrap().to_string(), table);
    let plot = json!({"metric": "cost", "series": "random", "width": 800, "height": 600});
    assert_eq!(case.page("plot", plot)["reply"]["table"], table);

    let case = Case::new(case.source, &["succ", "[5, 3]"]);
    let tables = case.api().profile().unwrap().to_string();
    assert!(case.command("profile", &[]).success().ends_with(&tables));
    assert_eq!(
        case.page("flame", json!({"metric": "cost", "width": 800}))["reply"]["table"],
        tables
    );
}

#[test]
fn a_text_has_one_bytecode_expansion_and_bound() {
    let source = "\u{FEFF}(* Twice\r\n   over. *)\r\nfun main l = 1 :: l @ l\r\n";
    let Case { scratch, program, .. } = Case::new(source, &[]);
    scratch.atrc(["compile", "source"]).success();
    assert_eq!(scratch.read("source.atrb"), program.to_bytes());

    let text = json!({"source": source, "language": "atr"});
    let expanded = scratch.atrc(["expand", "source"]).success();
    assert_eq!(Program::expand(source).unwrap(), expanded);
    assert_eq!(page("expand", text.clone())["reply"], expanded);

    let bound = program.definition("main").unwrap().bound().unwrap().to_string();
    assert!(scratch.atrc(["bound", "source"]).success().ends_with(&bound));
    assert!(scratch.shell("echo ':bound main' | atrvm repl source").success().ends_with(&bound));
    assert_eq!(page("bounds", text)["reply"][0]["text"], bound);
}
