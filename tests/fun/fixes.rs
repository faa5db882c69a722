//! Every fix that is offered compiles, and none makes a program that drops a word.

use atr_model::{Case, Fault};

use crate::seeds;

/// `source` after each fix of its first error.
fn fixed(source: &str) -> Vec<String> {
    let error = atr::Program::compile(source).map(drop).expect_err(source);
    let offset = |at: &atr::Location| {
        let start: usize = source.split_inclusive('\n').take(at.line - 1).map(str::len).sum();
        start + source[start..].chars().take(at.column - 1).map(char::len_utf8).sum::<usize>()
    };
    let apply = |fix: &atr::Fix| {
        let mut text = source.to_owned();
        fix.edits.iter().rev().for_each(|edit| {
            text.replace_range(offset(&edit.span.start)..offset(&edit.span.end), &edit.text)
        });
        text
    };
    error
        .diagnostics()
        .iter()
        .find(|found| found.is_error)
        .unwrap()
        .fixes
        .iter()
        .map(apply)
        .collect()
}

#[test]
fn a_higher_label_comes_before_any_down() {
    let source = |result| {
        format!(
            "val f = letrec go : N_e -> N_e -> {result} = fn c r => if r then cons (succ (head r)) (go c (tail r)) else nil in go end"
        )
    };
    assert_eq!(fixed(&source("N_d"))[0], source("N_dbd"));
}

#[test]
fn a_down_is_offered_only_where_it_drops_nothing() {
    let doubling = "val f = letrec go : N_e -> N_e -> N_d = fn c r => if r then let val x = go c (d r) in cat x x end else 1 in go end";
    assert_eq!(fixed(doubling), [""; 0]);
    let sort = "val f = fn l => letrec go = fn c r => if r then insert (head r) (go c (tail r)) else nil in go l l end";
    for repaired in Some(fixed(sort)).filter(|all| !all.is_empty()).unwrap() {
        let program = atr::Program::compile(&repaired).unwrap();
        let outcome = program.call("f").argument("[3, 200, 0, 1]").run().unwrap();
        assert_eq!(
            *outcome.value(),
            atr::Word::from_list([0, 1, 3, 200].map(atr::Word::from_number)),
            "{repaired}"
        );
    }
    for repaired in fixed("val f : N_e -> N_d = fn l => fold (fn x acc => cons (succ x) acc) nil l")
    {
        assert!(!repaired.contains("down"), "{repaired}");
    }
}

#[test]
fn a_fix_adds_every_missing_clause() {
    for (source, expected) in [
        ("fun first (x :: _) = x", "fun first (x :: _) = x\n  | first [] = 0"),
        (
            "fun zip [] [] = []\n  | zip (x :: r) (y :: s) = (x, y) :: zip r s\n",
            "fun zip [] [] = []\n  | zip (x :: r) (y :: s) = (x, y) :: zip r s\n  | zip (_ :: _) [] = []\n  | zip [] (_ :: _) = []\n",
        ),
        ("fun f 0 = (1, true)", "fun f 0 = (1, true)\n  | f _ = (0, false)"),
        ("fun f [a, b, c, e, g] = (a)", "fun f [a, b, c, e, g] = (a)\n  | f _ = 0"),
        ("fun f true = succ", "fun f true = succ\n  | f false = fn _ => 0"),
        (
            "fun f l =\n  case l of\n    [] => 1",
            "fun f l =\n  case l of\n    [] => 1\n  | _ :: _ => 0",
        ),
        (
            "fun f [] m = 1 + (case m of [] => 1)",
            "fun f [] m = 1 + (case m of [] => 1 | _ :: _ => 0)\n  | f (_ :: _) _ = 0",
        ),
        (
            "fun f [] m = if m = [1] then 2 else case m of [] => 1",
            "fun f [] m = if m = [1] then 2 else (case m of [] => 1 | _ :: _ => 0)\n  | f (_ :: _) _ = 0",
        ),
        (
            "val n = let fun g [] = 1 in g [] end",
            "val n = let fun g [] = 1 | g (_ :: _) = 0 in g [] end",
        ),
    ] {
        assert_eq!(fixed(source), [expected]);
        assert_eq!(atr::Program::compile(expected).unwrap().warnings().next(), None, "{expected}");
    }
    assert_eq!(fixed("fun f l = let val [x] = l in x end"), [""; 0]);
}

#[test]
fn fixes_of_generated_faults_remove_the_first_error() {
    let mut offered = 0;
    for case in seeds(60)
        .flat_map(|seed| Fault::ALL.map(|fault| Case::generate(seed).with_fault(fault)))
        .flatten()
    {
        let first = |source: &str| {
            let error = atr::Program::compile(source).err()?;
            error
                .diagnostics()
                .iter()
                .find(|found| found.is_error)
                .map(|found| found.marks[0].span.start.line)
        };
        let source = case.source();
        for repaired in first(&source).map(|_| fixed(&source)).unwrap_or_default() {
            offered += 1;
            assert!(
                first(&repaired).is_none_or(|line| Some(line) > first(&source)),
                "{case}\n{repaired}"
            );
        }
    }
    assert!(offered > 20, "{offered}");
}
