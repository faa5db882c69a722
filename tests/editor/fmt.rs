//! `atrc fmt`: the style, and the care of files.

use std::fs;
use std::path::{Path, PathBuf};

use atr_compiler::{NoImports, SourceFile};
use atr_vm::limits;

use crate::common::{ATRC, Scratch, repository, run};

const UNTIDY: &str = "(* é *)\nval  x=c0   ε";
const TIDY: &str = "(* é *)\nval x = c0 ε\n";

pub fn formatted(source: &str) -> String {
    atr_compiler::format(SourceFile::named("p.atr", source), &mut NoImports)
        .unwrap_or_else(|report| panic!("{}", report.render(false)))
}

#[test]
fn each_phrase_has_its_layout() {
    let styled = include_str!("style.atr");
    assert_eq!(formatted(styled), styled);
    let on_one_line = |paragraph: &str| paragraph.split_whitespace().collect::<Vec<_>>().join(" ");
    for paragraph in styled.split("\n\n").filter(|paragraph| !paragraph.contains("(*")) {
        assert_eq!(formatted(&on_one_line(paragraph)).trim_end(), paragraph.trim_end());
    }
}

#[test]
fn spellings_and_empty_lines_are_kept() {
    for (source, expected) in [
        ("", ""),
        ("\n\n(* only *)\n\n", "(* only *)\n"),
        ("val a=eps;val b=“01”\n\n\n\nval c=0b1", "val a = eps;\nval b = “01”\n\nval c = 0b1\n"),
        (
            "val f:N_e→N_◊=fn x′⇒cat head( x′ ) (x′)",
            "val f : N_e → N_◊ = fn x′ ⇒ cat head(x′) (x′)\n",
        ),
        ("val f=fn x=[ 1,2 , ]", "val f = fn x = [1, 2,]\n"),
        ("val fun=fn case=>case val of=fun\n1", "val fun = fn case => case\nval of = fun 1\n"),
        ("val x=no_such_name", "val x = no_such_name\n"),
    ] {
        assert_eq!(formatted(source), expected);
    }
}

#[test]
fn a_comment_of_several_lines_moves_as_a_block() {
    for (source, expected) in [
        ("    (* a\n       b\n\n         c *)\nval x = 1", "(* a\n   b\n\n     c *)\nval x = 1\n"),
        ("\t(* a\n\t * b\n\t *)\nval x = 1", "(* a\n * b\n *)\nval x = 1\n"),
        ("val x =\n(* a\n\n   b *)\n1", "val x =\n  (* a\n\n     b *)\n  1\n"),
        ("val 名=1 (* a\n            b *)", "val 名 = 1 (* a\n              b *)\n"),
        ("      (* a\n  b\n    c *)\nval x = 1", "(* a\nb\n  c *)\nval x = 1\n"),
    ] {
        assert_eq!(formatted(source), expected);
        assert_eq!(formatted(expected), expected);
    }
}

#[test]
fn a_word_that_an_import_defines_is_a_name() {
    let scratch = Scratch::with("words.atr", "val fun = 1 val type = 0");
    scratch.write("p.atr", "import \"words.atr\" import \"missing.atr\" val x = cat\nfun\ntype");
    scratch.atrc(["fmt", "p.atr"]).success();
    assert!(scratch.read_text("p.atr").ends_with("\"\nval x = cat fun type\n"));
}

#[test]
fn the_deepest_program_grows_in_proportion() {
    let depth = limits::NESTING / 2;
    for (opening, closing) in [("c0 (", ")"), ("if 1 then ", " else 0"), ("1 :: ", "")] {
        let source = format!("val x = {}ε{}", opening.repeat(depth), closing.repeat(depth));
        assert!(formatted(&source).len() < 40 * source.len(), "{opening}");
    }
}

#[test]
fn a_file_that_does_not_parse_is_left_and_the_others_are_formatted() {
    let scratch = Scratch::with("bad.atr", "val  x = (");
    scratch.write("good.atr", UNTIDY);
    let errors = scratch.atrc(["fmt", "bad.atr", "none.atr", "good.atr"]).fails(1, "bad.atr:1:");
    assert!(errors.contains("cannot read none.atr"), "{errors}");
    assert_eq!([scratch.read_text("bad.atr"), scratch.read_text("good.atr")], ["val  x = (", TIDY]);
}

#[test]
fn check_names_what_would_change_and_changes_nothing() {
    let scratch = Scratch::with("untidy.atr", UNTIDY);
    scratch.write("tidy.atr", TIDY);
    let checked = scratch.atrc(["fmt", "--check", "tidy.atr", "untidy.atr"]);
    assert_eq!((checked.status, checked.stdout.as_str()), (Some(1), "untidy.atr\n"));
    assert_eq!(scratch.read_text("untidy.atr"), UNTIDY);
    assert_eq!(scratch.atrc(["fmt", "--check", "tidy.atr"]).to_string(), "");
}

#[test]
fn a_dash_filters_standard_input() {
    let filter = |input| run(Scratch::new().command(ATRC).args(["fmt", "-"]), input);
    assert_eq!([filter(UNTIDY).success(), filter(TIDY).success()], [TIDY, TIDY]);
    let refused = filter("val x =");
    assert_eq!((refused.status, refused.stdout.as_str()), (Some(1), ""));
}

#[test]
fn a_file_keeps_its_encoding_and_its_line_ends() {
    let savings: [fn(&str) -> Vec<u8>; 4] = [
        |text| format!("\u{FEFF}{}", text.replace('\n', "\r\n")).into(),
        |text| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| format!("\u{FEFF}{text}").chars().flat_map(|c| u32::from(c).to_be_bytes()).collect(),
        |text| text.replace('ε', "eps").chars().map(|latin_1| latin_1 as u8).collect(),
    ];
    for save in savings {
        let scratch = Scratch::with("p.atr", save(UNTIDY));
        scratch.atrc(["fmt", "p.atr"]).success();
        assert_eq!(scratch.read("p.atr"), save(TIDY));
    }
}

#[cfg(unix)]
#[test]
fn a_link_stays_and_what_cannot_be_replaced_is_left() {
    let scratch = Scratch::with("p.atr", UNTIDY);
    scratch.shell("atrc fmt /dev/stdin < p.atr").fails(1, "it is a stream");
    scratch.shell("atrc fmt - < p.atr >> p.atr").fails(2, "would overwrite");
    scratch.shell("chmod a-w p.atr && atrc fmt p.atr").fails(1, "it is read-only");
    assert_eq!(scratch.read_text("p.atr"), UNTIDY);
    scratch.shell("chmod u+w p.atr && ln -s p.atr link && atrc fmt link && test -L link").success();
    assert_eq!(scratch.read_text("p.atr"), TIDY);
}

/// The fixtures are kept as an earlier release read them.
#[test]
fn the_repositorys_own_files_are_formatted() {
    fn sources(path: &Path) -> Vec<PathBuf> {
        match fs::read_dir(path) {
            Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
            Err(_) => path
                .extension()
                .filter(|ending| *ending == "atr")
                .map(|_| path.into())
                .into_iter()
                .collect(),
        }
    }
    let folders = ["bench/workloads", "examples", "stdlib/atr", "tests"];
    let mut files: Vec<_> =
        folders.iter().flat_map(|folder| sources(&repository(folder))).collect();
    files.retain(|file| !file.starts_with(repository("tests/fixtures")));
    assert!(files.len() > 30);
    run(Scratch::new().command(ATRC).args(["fmt", "--check"]).args(files), "").success();
}
