//! What `atrc expand` prints.

use crate::common::Scratch;
use crate::{assert_expands, compile};

fn transcript(sources: &[&str]) -> String {
    let shown = sources.iter().map(|source| {
        assert_expands(source, &compile(source, true).unwrap(), true);
        let source = source
            .lines()
            .filter(|line| !line.starts_with("(* main"))
            .collect::<Vec<_>>()
            .join("\n");
        let expansion = Scratch::with("p.atr", &source).atrc(["expand", "p.atr"]);
        format!("----- source\n{}\n----- expansion\n{expansion}", source.trim())
    });
    shown.collect::<Vec<_>>().join("\n")
}

#[test]
fn clocks_and_downs() {
    insta::assert_snapshot!(transcript(&[
        include_str!("textbook/selection_sort.atr"),
        include_str!("textbook/fold_insert.atr"),
        include_str!("textbook/horner.atr"),
        include_str!("textbook/gcd.atr"),
        "val sort = fold insert (1 :: [])",
    ]));
}

#[test]
fn patterns_and_calls() {
    insta::assert_snapshot!(transcript(&[
        "fun f (0, true) = 1\n  | f (7, _) = 2\n  | f (n, _) = n",
        "fun same xs ys = case (xs, ys) of ([], []) => true | (x :: _, y :: _) => x = y + 0 | _ => false",
        "fun all [] = true\n  | all (x :: rest) = if all rest then x else false",
        "fun f [] = []\n  | f (x :: rest) = filter (fn y => member y (f rest)) [x, 1]",
        "fun pick flag = if flag then succ else fn n => n * 2",
        "fun twice x = let val step = add x in step (step 1) end",
        "fun bits w = if w then c0 (bits (d w)) else ε",
    ]));
}

#[test]
fn names_keep_their_meaning() {
    insta::assert_snapshot!(transcript(&[
        "val add = 3\nfun f cons = cons :: [add + 1]",
        "(* Each row. *)\nval main = fn rows => map (fn row => map succ row) rows",
        "oracle f : N_d -> N_bd\nval g = fn x => f x\nval f = 0b01\nval main = crec 1 (rec r => fn c => g (f : N))",
    ]));
}

#[test]
fn imports_are_kept_or_written_out() {
    let scratch =
        Scratch::with("p.atr", "val hidden = 1\nimport \"lib.atr\"\nval main = twice hidden");
    scratch.write("lib.atr", "val hidden = 0b0\nval twice = fn x => c0 (c0 x)");
    let expand = |flags: &[&str]| scratch.atrc(["expand", "p.atr"].iter().chain(flags)).success();
    let (kept, alone) = (expand(&[]), expand(&["--standalone"]));
    scratch.write("kept.atr", &kept).write("alone.atr", &alone);
    let original = scratch.atrvm(["run", "p.atr"]).success();
    assert_eq!(scratch.atrvm(["run", "kept.atr"]).success(), original);
    assert_eq!(scratch.atrvm(["run", "alone.atr", "--no-std"]).success(), original);
    insta::assert_snapshot!(format!("{kept}\n----- standalone\n{alone}"));
}

#[test]
fn an_expansion_keeps_the_entry() {
    for source in [
        "import \"lib.atr\"  val own = c1 main",
        "val own = 0b111  import \"lib.atr\"",
        "val own = 0b111  import \"plain.atr\"",
        "val own = 0b111  val main = 0b11  import \"lib.atr\"",
        "import \"lib.atr\"  val main = c1 main  val later = ε",
        "import \"lib.atr\"  val main = 0b11  val own = c1 main  import \"lib.atr\"",
        "import \"lib.atr\"  import \"plain.atr\"",
    ] {
        let scratch = Scratch::with("p.atr", source);
        scratch
            .write("lib.atr", "val main = 0b0  val other = 0b00")
            .write("plain.atr", "val x = 1");
        let original = scratch.shell("atrvm run p.atr").success();
        for (expand, run) in [("", ""), ("--standalone", "--no-std")] {
            let line = format!("atrc expand p.atr {expand} > q.atr && atrvm run q.atr {run}");
            assert_eq!(scratch.shell(&line).success(), original, "{source} {expand}");
        }
    }
}
