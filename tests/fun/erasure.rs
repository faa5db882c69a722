//! A program that types still does without its annotations, and one that is exponential never does.

use atr_model::{Case, Fault};
use fastrand::Rng;

use crate::{assert_expands, compile, fingerprint, programs, seeds};

/// `source` with `N` for each label that `erases` picks. An oracle keeps its type.
fn without_labels(source: &str, mut erases: impl FnMut() -> bool) -> String {
    let mut erase = |line: &str| {
        let mut parts = line.split("N_");
        let first = parts.next().unwrap().to_owned();
        parts.fold(first, |text, part| match part.trim_start_matches(|c| "ebdpsε◇□".contains(c))
        {
            rest if !line.starts_with("oracle") && erases() => format!("{text}N{rest}"),
            _ => format!("{text}N_{part}"),
        })
    };
    source.lines().map(|line| erase(line) + "\n").collect()
}

/// `source` without any `: type`.
fn without_types(source: &str) -> String {
    let erase = |line: &str| {
        let mut parts = line.split(" : ");
        let first = parts.next().unwrap().to_owned();
        parts.fold(first, |text, part| {
            let mut depth = 0;
            let ends = |c: char| {
                depth += i32::from(c == '(') - i32::from(c == ')');
                depth < 0 || !"N()->→ ".contains(c)
            };
            let end =
                part.find(ends).unwrap_or(part.len()).min(part.find("(*").unwrap_or(part.len()));
            format!("{text} {}", &part[end..])
        })
    };
    let holes = without_labels(source, || true);
    holes
        .lines()
        .map(|line| if line.starts_with("oracle") { line.to_owned() } else { erase(line) } + "\n")
        .collect()
}

fn assert_same_when(erased: &str, source: &str, with_library: bool) {
    let program =
        compile(erased, with_library).unwrap_or_else(|error| panic!("{source}\n{erased}\n{error}"));
    assert_eq!(
        fingerprint(&program),
        fingerprint(&compile(source, with_library).unwrap()),
        "{erased}"
    );
    assert_expands(erased, &program, with_library);
}

#[test]
fn written_programs_need_no_types() {
    for (_, source) in programs("tests/fun/core") {
        assert_same_when(&without_types(&source), &source, true);
    }
}

#[test]
fn the_library_needs_no_types() {
    let library = atr_stdlib::library();
    let texts = library.definitions().map(|(id, _)| atr_stdlib::source(id).text.clone() + "\n");
    let source: String = texts.collect();
    assert_same_when(&without_types(&source), &source, false);
    let names = library
        .definitions()
        .filter(|(_, it)| it.visible)
        .map(|(_, it)| format!("val my_{0} = {0}\n", it.name));
    let uses: String = names.collect();
    assert_expands(&uses, &compile(&uses, true).unwrap(), true);
}

#[test]
fn generated_programs_need_no_labels() {
    for seed in seeds(300) {
        let source = Case::generate(seed).to_string();
        assert_same_when(&without_labels(&source, || true), &source, false);
        assert_same_when(&without_types(&source), &source, false);
    }
}

/// Inference can miss a shift of a function whose type has some of its labels and not others.
#[test]
fn nearly_all_generated_programs_type_with_half_their_labels() {
    let mut missed = 0;
    for seed in seeds(300) {
        let (source, mut rng) = (Case::generate(seed).to_string(), Rng::with_seed(seed));
        let erased = without_labels(&source, || rng.bool());
        match compile(&erased, false) {
            Ok(_) => assert_same_when(&erased, &source, false),
            Err(_) => missed += 1,
        }
    }
    assert!(missed * 50 <= seeds(300).count() as u64, "{missed}");
}

#[test]
fn no_labels_fit_a_word_that_doubles() {
    const DOUBLINGS: [&str; 4] = ["cat X X", "mul X X", "cons X X", "twice X"];
    const DISGUISES: [&str; 7] = [
        "X",
        "d (X)",
        "c0 (X)",
        "rev (X)",
        "(fn y => y) (X)",
        "let val y = X in y end",
        "if c then X else c",
    ];
    const LOOPS: [&str; 5] = [
        "letrec go = fn c r => if r then let val x = go c (d r) in STEP end else 1 in go c c end",
        "letrec go = fn c r x => if r then go c (d r) (STEP) else x in go c c 1 end",
        "letrec go = fn c r x z => if r then go c (d r) z (STEP) else x in go c c 1 1 end",
        "iterate (fn x => STEP) 1 c",
        "repeat (fn x => STEP) 1 c",
    ];
    let prelude = "val twice = fn x => cat x x
        val repeat = fn f x c => letrec go = fn c r x => if r then go c (d r) (f x) else x in go c c x end";
    for seed in seeds(200) {
        let mut rng = Rng::with_seed(seed);
        let mut step = rng.choice(DOUBLINGS).unwrap().replace('X', "x");
        for _ in 0..rng.u8(..4) {
            step = rng.choice(DISGUISES).unwrap().replace('X', &step);
        }
        let source = format!(
            "{prelude}\nval main = fn c => {}",
            rng.choice(LOOPS).unwrap().replace("STEP", &step)
        );
        let error = compile(&source, true).map(drop).expect_err(&source);
        assert!(error.starts_with("error[E209]") && !error.contains("proved"), "{source}\n{error}");
    }
}

#[test]
fn erasure_repairs_no_second_call() {
    for case in
        seeds(100).filter_map(|seed| Case::generate(seed).with_fault(Fault::CallInBindingAndBody))
    {
        assert!(compile(&without_types(&case.source()), false).is_err(), "{case}");
    }
}

#[test]
fn each_use_has_labels_of_its_own() {
    let chain: String =
        (1..300).map(|n| format!("val f{n} = fn g x => f{0} g (f{0} g x)\n", n - 1)).collect();
    for source in [
        "val main = fn l => map (fn r => map (fn x => x) r) l",
        "val main = fn rows => map (fn row => map succ row) rows",
        "val ap : (N_e -> N_e) -> N_e -> N_e = fn f x => f x\nval main = fn (x : N_e) => ap (fn y => (y : N_e)) (c0 x)",
        "val id = fn x => x\nval main : N_e -> N_d = fn x => cat (id x) (id (c0 x))",
        &format!("val f0 = fn g x => g x\n{chain}val main = fn x => f299 succ (f299 tail x)"),
    ] {
        let program = compile(source, true).unwrap_or_else(|error| panic!("{error}"));
        assert_expands(source, &program, true);
    }
}
