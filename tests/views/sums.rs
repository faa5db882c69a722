//! Every view adds up to exactly the cost that `run` reports.

use std::sync::Mutex;

use atr_compiler::{NoImports, SourceFile, compile};
use atr_model::{Case, Inputs};
use atr_optimiser::Run;
use atr_vm::{Argument, Budget, Call, Oracles, Word};
use serde_json::{Value, json};

use crate::common::Scratch;
use crate::readers::{self, Traced, sum};
use crate::{atrvm, program};

const CUTS: [&str; 6] =
    ["", "--depth 4", "--limit 25", "--depth 7 --limit 40", "--depth 0", "--limit 1"];

fn check_traces(scratch: &Scratch, call: &str, cut: &str) {
    let run = atrvm(scratch, &format!("run {call} --json --rules")).json();
    let trace = |format| atrvm(scratch, &format!("trace {call} {cut} --format {format}")).success();
    let jsonl = trace("jsonl --machine");
    let traced @ Traced { cost, shown, left_out } = readers::jsonl(&jsonl);
    assert_eq!(cost, run["cost"], "{call} {cut}");
    assert_eq!(shown + left_out, sum(run["rules"].as_object().unwrap().values(), "count"));
    assert!(left_out == 0 || !cut.is_empty());
    assert_eq!(readers::text(&trace("text")), traced, "{call} {cut}");
    assert_eq!(readers::tree(&trace("tree")), traced, "{call} {cut}");
    assert_eq!(readers::latex(&trace("latex")), traced, "{call} {cut}");
}

fn check_profiles(scratch: &Scratch, call: &str) {
    let run = atrvm(scratch, &format!("run {call} --json --rules")).json();
    let view = |options| atrvm(scratch, &format!("profile {call} {options}"));
    let (profile, cost) = (view("--json").json(), sum([&run], "cost"));
    for key in ["value", "cost", "cut_offs"] {
        assert_eq!(profile[key], run[key], "{call}");
    }
    for (rule, tally) in run["rules"].as_object().unwrap() {
        assert!(["count", "cost"].iter().all(|key| profile["rules"][rule][key] == tally[key]));
    }
    let [functions, lines] = ["functions", "lines"].map(|key| profile[key].as_array().unwrap());
    let rules = || profile["rules"].as_object().unwrap().values();
    assert_eq!([sum(functions, "own_cost"), sum(rules(), "cost"), sum(lines, "cost")], [cost; 3]);
    let clock = sum([&profile], "clock_cost");
    let clocks =
        [sum(functions, "clock_cost"), sum(rules(), "clock_cost"), sum(lines, "clock_cost")];
    assert_eq!(clocks, [clock; 3]);
    assert_eq!(readers::tables(&view("--top 2").success()), [cost; 3]);
    assert_eq!(readers::flame_graph(&view("--format svg").success())[0].1, cost);

    let folded = view("--format folded").success();
    let stacks = readers::folded(&folded);
    let cost_where = |holds: &dyn Fn(&[&str]) -> bool| -> u64 {
        stacks.iter().filter(|(stack, _)| holds(stack)).map(|(_, cost)| cost).sum()
    };
    assert_eq!(cost_where(&|_| true), cost);
    assert_eq!(cost_where(&|stack| stack.ends_with(&["[clock]"])), clock);
    for function in functions {
        let name = function["name"].as_str().unwrap();
        let on_top =
            |stack: &[&str]| stack.ends_with(&[name]) || stack.ends_with(&[name, "[clock]"]);
        assert_eq!(cost_where(&on_top), function["own_cost"], "{name} in {call}");
        assert_eq!(cost_where(&|stack| stack.contains(&name)), function["total_cost"], "{name}");
    }
}

#[test]
fn for_a_sort_however_it_is_cut() {
    for cut in CUTS {
        check_traces(&Scratch::new(), "--std ins_sort [2,1]", cut);
    }
    check_profiles(&Scratch::new(), "--std sel_sort [5,3,8,1]");
}

#[test]
fn for_stripped_bytecode() {
    let scratch = program("val main : N_e -> N_dbd = fn l => map (fn x => down (c1 x) l) l");
    scratch.atrc(["compile", "p.atr", "--strip"]).success();
    check_traces(&scratch, "p.atrb [1,0]", "");
    check_profiles(&scratch, "p.atrb [1,0]");
}

#[test]
fn for_functions_and_oracles_as_entries_and_arguments() {
    let scratch = program("oracle f : N_e -> N_e -> N_d  val alias = f");
    scratch.write("f.json", r#"{"default": "101", "entries": []}"#);
    let entries =
        ["p.atr 1 2", "p.atr --entry f 1 2"].map(|call| format!("{call} --oracle f=f.json"));
    for call in entries.iter().map(String::as_str).chain(["--std map head [1]", "--std nil"]) {
        check_traces(&scratch, call, "");
        check_profiles(&scratch, call);
    }
}

/// `ATR_CASES` is how many programs are tried.
#[test]
fn for_generated_programs_with_their_oracles() {
    let count = std::env::var("ATR_CASES").map_or(18, |count| count.parse().unwrap());
    let cases = (0..).map(Case::generate).map(|case| (case.inputs(0, 70), case));
    let short =
        cases.filter_map(|(inputs, case)| Some((case.evaluate(&inputs, 1500)?, inputs, case)));
    let mut questions = 0;
    for (index, (expected, inputs, case)) in short.take(count).enumerate() {
        println!("{case}");
        let scratch = program(&case.source());
        let file = if index % 4 == 3 { "p.atrb" } else { "p.atr --no-std" };
        scratch.atrc(["compile", "p.atr", "--strip", "--no-std"]).success();
        let call = format!("{file} --entry {}{}", case.entry(), operands(&scratch, &case, &inputs));
        assert_eq!(atrvm(&scratch, &format!("run {call} --json")).json()["cost"], expected.cost);
        check_traces(&scratch, &call, CUTS[index % CUTS.len()]);
        check_profiles(&scratch, &call);
        questions += expected.rules.get("Oracle").map_or(0, |tally| tally.count);
    }
    assert!(questions > 0, "no case asks an oracle");
}

/// The inputs as a command line. Each oracle becomes a table of the questions that it is asked.
fn operands(scratch: &Scratch, case: &Case, inputs: &Inputs) -> String {
    let (mut line, mut arguments, mut meanings) =
        (String::new(), Vec::new(), inputs.oracles.clone());
    for (index, argument) in inputs.args.iter().enumerate() {
        match argument {
            atr_model::Argument::Word(bits) => {
                line += &format!(" 0b{}", Word::from_iter(bits.clone()));
                arguments.push(Argument::Word(Word::from_iter(bits.clone())));
            }
            atr_model::Argument::Oracle(oracle) => {
                line += &format!(" given{index}");
                arguments.push(Argument::Oracle(format!("given{index}")));
                meanings.insert(format!("given{index}"), *oracle);
            }
        }
    }
    let tables: Vec<Mutex<Vec<Value>>> = meanings.iter().map(|_| Mutex::default()).collect();
    let mut oracles = Oracles::default();
    for ((name, oracle), table) in meanings.iter().zip(&tables) {
        let answerer = move |question: &[Word]| {
            let words: Vec<_> = question.iter().map(|word| word.bits().collect()).collect();
            let answer = Word::from_iter(oracle.answer(&words));
            let args: Vec<_> = question.iter().map(Word::to_string).collect();
            table.lock().unwrap().push(json!({"args": args, "value": answer.to_string()}));
            Ok(answer)
        };
        oracles.bind(name, Box::new(answerer));
    }
    let source = SourceFile::named("p.atr", case.source());
    let program = compile(source, None, &mut NoImports).program.unwrap();
    let call = Call::new(&program, program.find(case.entry()).unwrap(), arguments).unwrap();
    call.run(&mut oracles, Budget::default()).unwrap();
    for (index, (name, table)) in meanings.keys().zip(&tables).enumerate() {
        scratch
            .write(format!("{index}.json"), json!({"entries": *table.lock().unwrap()}).to_string());
        line += &format!(" --oracle {name}={index}.json");
    }
    line
}
