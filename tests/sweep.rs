//! `atrvm sweep`: each point is what `atrvm run` reports, in every form that it is shown in.

#![cfg(all(unix, feature = "cli"))]

mod common;

use std::fs;

use atr_vm::{Definition, Instr, Label, Program, Type};
use common::{Finished, Scratch, repository};
use svg::parser::Event;

const PROGRAM: &str = "
val constant = fn (x : N_e) => 1
val rev = fn (x : N_e) => x
val main = fn (x : N_e) => cat x x
";

const ASKING: &str = "
oracle f : N_d -> N_bd
val through = fn (g : N_d -> N_bd) (x : N_e) => g (c0 x)
val main = fn (x : N_e) => f (f x)
";

fn sweep(scratch: &Scratch, options: &str) -> Finished {
    scratch.shell(&format!("atrvm sweep {options}"))
}

/// The fields of each line of a sweep's CSV, below its heading.
fn rows(scratch: &Scratch, options: &str) -> Vec<Vec<String>> {
    let csv = sweep(scratch, &format!("{options} --csv -")).success();
    assert_eq!(csv.lines().next(), Some("entry,input,size,bits,cost,bound"));
    csv.lines().skip(1).map(|line| line.split(',').map(str::to_owned).collect()).collect()
}

/// The cost and the bound that `atrvm run` reports.
fn figures_of_run(scratch: &Scratch, options: &str) -> [String; 2] {
    let report = scratch.shell(&format!("atrvm run {options} --bound --json")).json();
    [report["cost"].to_string(), report["bound"]["cost"].to_string()]
}

/// What a picture says, and the names of its elements.
fn words_and_tags(picture: &str) -> (Vec<String>, Vec<String>) {
    let (mut words, mut tags) = (Vec::new(), Vec::new());
    for event in svg::read(picture).unwrap() {
        match event {
            Event::Text(text) => words.push(text.to_owned()),
            Event::Tag(name, ..) => tags.push(name.to_owned()),
            other => panic!("{other:?}"),
        }
    }
    assert!(!picture.contains("NaN") && !picture.contains("inf"), "{picture}");
    (words, tags)
}

#[test]
fn each_point_is_the_cost_of_run_and_the_figure_of_bound() {
    let scratch = Scratch::new();
    let kinds = "random,ascending,descending,word,ones,zeros";
    let rows =
        rows(&scratch, &format!("--std ins_sort,rev --input {kinds} --sizes 1,7 --save-inputs in"));
    assert_eq!(rows.len(), 2 * 6 * 2);
    for row in rows {
        let [entry, kind, size, bits, cost, bound] = &row[..] else { panic!("{row:?}") };
        assert_eq!(
            row[4..],
            figures_of_run(&scratch, &format!("--std {entry} @in/{kind}-{size}.txt"))
        );
        let figures = scratch.atrc(["bound", "--std", entry, "--at", bits, "--json"]).json();
        assert!(
            bound.parse::<u64>().unwrap() <= figures["at"]["cost"].as_u64().unwrap(),
            "{row:?}"
        );
        assert!(cost.parse::<u128>().unwrap() <= bound.parse().unwrap(), "{row:?}");
    }
}

#[test]
fn inputs_take_their_places_among_the_arguments() {
    let scratch = Scratch::with("ask.atr", ASKING);
    scratch.write("f.json", r#"{"default": "0110", "entries": []}"#).write("n.txt", "77");
    let exec = "--oracle 'f=exec:while read -r bits; do echo 1$bits; done'";
    for (swept, run) in [
        ("--std mul", "--std mul @word-9.txt @word-9-2.txt"),
        ("--std mul 5", "--std mul 5 @word-9.txt"),
        ("--std mul _ @n.txt", "--std mul @word-9.txt 77"),
        ("--std iterate succ 3", "--std iterate succ 3 @word-9.txt"),
        ("ask.atr --oracle f=f.json", "ask.atr @word-9.txt --oracle f=f.json"),
        (&format!("ask.atr {exec}"), &format!("ask.atr @word-9.txt {exec}")),
        (
            "ask.atr --entry through --oracle g=f.json",
            "ask.atr --entry through @word-9.txt --oracle g=f.json",
        ),
    ] {
        let rows = rows(&scratch, &format!("{swept} --input word --sizes 9 --save-inputs ."));
        assert_eq!(rows[0][4..], figures_of_run(&scratch, run), "{swept}");
    }
    assert_ne!(scratch.read("word-9.txt"), scratch.read("word-9-2.txt"));
    let piped = scratch.shell("echo 77 | atrvm sweep --std add,mul _ @- --sizes 2 --csv -");
    assert_eq!(piped.success(), sweep(&scratch, "--std add,mul _ 77 --sizes 2 --csv -").success());
}

#[test]
fn a_file_is_compared_with_the_library() {
    let scratch = Scratch::with("p.atr", PROGRAM);
    let names =
        |options| rows(&scratch, options).into_iter().map(|row| row[0].clone()).collect::<Vec<_>>();
    assert_eq!(names("p.atr --std rev --sizes 2"), ["main", "rev"]);
    assert_eq!(names("p.atr --entry rev,main --entry rev --sizes 2"), ["rev", "main"]);
    let both = rows(&scratch, "p.atr --entry rev --std rev --sizes 2");
    assert_eq!(both[1][0], "rev (library)");
    assert_eq!(both[1][1..], rows(&scratch, "--std rev --sizes 2")[0][1..]);
    assert_ne!(both[0][4], both[1][4]);
}

#[test]
fn a_seed_gives_the_same_inputs_in_every_release() {
    let scratch = Scratch::new();
    let options = "--std head --input random,ascending,descending,word --bits 8 --save-inputs .";
    sweep(&scratch, &format!("{options} --sizes 3,6 --seed 42")).success();
    insta::assert_snapshot!(scratch.shell("grep . *.txt | LC_ALL=C sort").success(), @"
    ascending-3.txt:[132, 159, 183]
    ascending-6.txt:[132, 133, 159, 164, 167, 183]
    descending-3.txt:[183, 159, 132]
    descending-6.txt:[183, 167, 164, 159, 133, 132]
    random-3.txt:[183, 132, 159]
    random-6.txt:[183, 132, 159, 167, 133, 164]
    word-3.txt:0b101
    word-6.txt:0b101101
    ");
    let earlier = scratch.read("random-6.txt");
    sweep(&scratch, &format!("{options} --sizes 6 --seed 42")).success();
    assert_eq!(scratch.read("random-6.txt"), earlier);
    sweep(&scratch, &format!("{options} --sizes 6 --seed 43")).success();
    assert_ne!(scratch.read("random-6.txt"), earlier);
}

#[test]
fn results_and_failures_do_not_depend_on_the_threads() {
    let scratch = Scratch::with("ask.atr", ASKING);
    let options = "--std ins_sort,sel_sort --input random,descending --sizes 1..9:1 --svg -";
    let with_jobs = |options, jobs| sweep(&scratch, &format!("{options} --jobs {jobs}"));
    assert_eq!(with_jobs(options, 1).success(), with_jobs(options, 7).success());
    assert_eq!(with_jobs("ask.atr", 1), with_jobs("ask.atr", 7));
    with_jobs("ask.atr", 7).fails(1, "`main` on the input random-128: oracle `f` was asked");
}

#[test]
fn sizes_are_listed_doubled_or_stepped() {
    let scratch = Scratch::with("p.atr", PROGRAM);
    let rows = rows(&scratch, "p.atr --entry constant --sizes 100..125:10,3..20,6,1..1");
    let sizes: Vec<_> = rows.iter().map(|row| &row[2]).collect();
    assert_eq!(sizes, ["1", "3", "6", "12", "20", "100", "110", "120", "125"]);
}

#[test]
fn the_exponent_is_the_degree_of_growth() {
    let scratch = Scratch::with("p.atr", PROGRAM);
    let exponents = |options| {
        let table = sweep(&scratch, options).success();
        let row = table.lines().find_map(|line| line.strip_prefix("fitted exponent")).unwrap();
        row.split_whitespace().collect::<Vec<_>>().join(" ")
    };
    let three = "p.atr --entry constant,rev,main --input ones --sizes 1,2,3,4000,8000,16000";
    assert_eq!(exponents(three), "0.00 1.00 2.00");
    assert_eq!(exponents("p.atr --sizes 5"), "-");
}

#[test]
fn a_limit_costs_only_the_points_that_reach_it() {
    let scratch = Scratch::new();
    let all = rows(&scratch, "--std ins_sort --sizes 2,4,8");
    let options =
        format!("--std ins_sort --sizes 2,4,8 --fuel {} --csv a.csv --svg a.svg", all[1][4]);
    let finished = sweep(&scratch, &options);
    assert!(finished.stdout.contains("8  out of fuel\n"), "{finished}");
    finished.fails(3, "1 of 3 runs reached a limit, first `ins_sort` on the input random-8");
    let csv = scratch.read_text("a.csv");
    assert!(csv.ends_with(&format!(
        "{}\nins_sort,random,8,264,,{}\n",
        all[1].join(","),
        all[2][5]
    )));
    words_and_tags(&scratch.read_text("a.svg"));
    assert!(scratch.read_text("a.svg").contains("out of fuel at 8"));

    let finished =
        sweep(&scratch, "--std cat --input ones --sizes 200000 --max-memory 1kB --svg b.svg");
    assert!(finished.stdout.contains("out of memory"), "{finished}");
    finished.fails(3, "memory");
    words_and_tags(&scratch.read_text("b.svg"));
}

#[test]
fn a_bound_is_drawn_if_there_is_one_however_large() {
    let program = "
        val square = fn (x : N_e) => if len_leq x x then d x else iterate (fn y => cat x y) x x
        val fourth = fn (x : N_e) => square (square x)
        val beyond_floats = fn (x : N_e) => fourth (fourth (fourth x))
        val refused = fn (x : N_e) => beyond_floats (beyond_floats x)";
    let scratch = Scratch::with("p.atr", program);
    let draw =
        |options| sweep(&scratch, &format!("p.atr --input ones --sizes 9999 --svg - {options}"));
    let has_bound = |picture: &str| words_and_tags(picture).0.concat().contains("static bound");
    assert!(rows(&scratch, "p.atr --entry beyond_floats --sizes 999")[0][5].len() > 310);
    assert!(has_bound(&draw("--entry beyond_floats").success()));
    assert!(!has_bound(&draw("--entry square --no-bound").success()));
    let refused = draw("--entry refused");
    assert!(refused.stderr.contains("no bound is shown"), "{refused}");
    assert!(!has_bound(&refused.success()));
}

#[test]
fn clocks_that_run_out_are_counted_over_all_runs() {
    let program = "val main = letrec tick : N_e -> N_d = fn b => c1 (tick b) in tick end";
    let scratch = Scratch::with("p.atr", program);
    let warned = sweep(&scratch, "p.atr --sizes 1,2,3");
    assert!(warned.stderr.contains("`tick` in `main` was cut off 3 times"), "{warned}");
    assert_eq!(sweep(&scratch, "p.atr --sizes 1,2,3 --allow-cut-offs").stderr, "");
}

#[test]
fn names_and_titles_stay_text() {
    let mut program = Program::default();
    let word = Type::word(Label::EMPTY);
    let definition = Definition::new("=a,\"<b>&", Type { params: vec![word.clone()], ..word });
    program.define(definition, vec![Instr::Fn { arity: 0 }, Instr::Var(0)]).unwrap();
    let scratch = Scratch::with("p.atrb", program.to_bytes());
    let csv =
        sweep(&scratch, "p.atrb --sizes 1 --csv - --svg a.svg --title '</text>\u{1}<i>'").success();
    assert!(csv.contains("\n\"'=a,\"\"<b>&\",random,1,"), "{csv}");
    let (words, tags) = words_and_tags(&scratch.read_text("a.svg"));
    assert!(words.contains(&"=a,\"&lt;b&gt;&amp;".into()), "{words:?}");
    assert!(words.contains(&"&lt;/text&gt; &lt;i&gt;".into()), "{words:?}");
    assert!(!tags.contains(&"b".into()) && !tags.contains(&"i".into()));
}

#[test]
fn wrong_calls_are_refused_before_anything_runs() {
    let scratch = Scratch::with("p.atr", PROGRAM);
    for (options, status, message) in [
        ("", 2, "give either a FILE or `--std NAME`"),
        ("--entry rev --std rev", 2, "--entry needs a FILE"),
        ("--std ins_srot", 2, "did you mean `ins_sort`?"),
        ("--std nil", 2, "takes no word"),
        ("--std rev 5", 2, "write _ where it goes"),
        ("--std sort_by", 2, "for the function `before`"),
        ("--std sort_by _ _", 1, "must be a function"),
        ("p.atr --sizes 0..8", 2, "start at 1"),
        ("p.atr --sizes 1..8:0", 2, "start at 1"),
        ("p.atr --sizes 8..4", 2, "write 4..8"),
        ("p.atr --sizes 8-64", 2, "`8-64` is not a size"),
        ("p.atr --sizes 1..99999999999:1", 2, "at most 10000 sizes"),
        ("p.atr --sizes 18446744073709551615", 3, "over the limit"),
        ("p.atr --bits 0", 2, "1..=64"),
        ("p.atr --csv - --svg -", 2, "different paths"),
        ("p.atr --csv ./p.atr", 2, "would overwrite"),
        ("p.atr --svg nowhere/a.svg", 1, "no such directory"),
    ] {
        let finished = sweep(&scratch, options);
        assert_eq!(finished.stdout, "", "{options}");
        finished.fails(status, message);
    }
    assert_eq!(scratch.read_text("p.atr"), PROGRAM);
}

#[test]
fn the_manuals_pictures_say_what_a_sweep_says_today() {
    let scratch = Scratch::new();
    scratch.copy("examples");
    let sorts = "insertion_sort.sml merge_sort.sml quicksort.sml";
    let steps = format!("{sorts} --metric steps --input descending --title 'Three sorts'");
    for (picture, options) in [("sorts.svg", "--std ins_sort,sel_sort"), ("steps.svg", &steps)] {
        let command = format!("cd examples && atrvm sweep {options} --svg");
        let today = scratch.shell(&format!("{command} -")).success();
        let kept = fs::read_to_string(repository("docs").join(picture)).unwrap();
        let advice = format!("run `{command} ../docs/{picture}`");
        assert_eq!(words_and_tags(&kept), words_and_tags(&today), "{advice}");
    }
}
