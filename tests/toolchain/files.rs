//! Files as people save them.

use crate::common::{ATRVM, Scratch, run};

const SOURCE: &str = "\
(* Puts a word in front. *)
val main : N_ε -> N_◇ -> N_□◇ =
  fn w l' => if w then cons w l' else \"01\"
";
const LIST: &str = "[5, 3,\n 8]\n";

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

/// The same text, as editors and operating systems save it.
fn savings(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{FEFF}{text}");
    vec![
        marked.clone().into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked.replace('\n', "\r\n"), u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
        marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.replace(' ', "\t").into(),
        text.replace(' ', "\u{A0}").into(),
        text.trim_end().into(),
        [b"(* caf\xe9 \x93\x82\xa0\x94 *)\n", text.as_bytes()].concat(),
    ]
}

fn result(source: impl AsRef<[u8]>, list: impl AsRef<[u8]>) -> String {
    let scratch = Scratch::with("p.atr", source);
    scratch.write("list.txt", list).atrvm(["run", "p.atr", "1", "@list.txt"]).success()
}

#[test]
fn how_a_file_is_saved_changes_no_result() {
    let expected = result(SOURCE, LIST);
    for (source, list) in savings(SOURCE).into_iter().zip(savings(LIST)) {
        assert_eq!(result(&source, &list), expected, "{source:?}");
    }
    assert_eq!(result(SOURCE, " [\n  5 ,\n  3 ,\n  8 ,\n]\n\n"), expected);
}

#[test]
fn encodings_and_line_ends_change_no_bytecode() {
    let compiled = |source: &[u8]| {
        let scratch = Scratch::with("p.atr", source);
        scratch.atrc(["compile", "p.atr"]).success();
        scratch.read("p.atrb")
    };
    let expected = compiled(SOURCE.as_bytes());
    savings(SOURCE)[..8].iter().for_each(|source| assert_eq!(compiled(source), expected));
}

#[test]
fn symbols_pasted_from_a_pdf_work() {
    let expected = result(SOURCE, LIST);
    for (ours, pasted) in [
        ("◇", "◊"),
        ("◇", "⋄"),
        ("◇", "♦\u{FE0F}"),
        ("□", "◻"),
        ("ε", "ϵ"),
        ("l' =>", "l′ ⇒"),
        ("l' else", "l’ else"),
        ("\"01\"", "“01”"),
        ("->", "→"),
        ("*", "∗"),
        ("l'", "e\u{301}"),
    ] {
        assert_eq!(result(SOURCE.replace(ours, pasted), LIST), expected, "{pasted}");
    }
}

#[test]
fn a_legacy_encoding_outside_a_comment_is_named() {
    for source in [b"val caf\xe9 = 1".as_slice(), b"val a : N_\xa1\xf3 = 1"] {
        Scratch::with("p.atr", source).atrc(["check", "p.atr"]).fails(1, "save the file as UTF-8");
    }
}

#[test]
fn an_argument_file_is_never_misread() {
    for (text, cause) in [
        ("[5 3 8]", "brackets and commas"),
        ("0110\n", "0b0110"),
        ("[5]\n3", "the end of the word"),
        ("[1.5]", "numbers are whole"),
    ] {
        let message =
            Scratch::with("w", text).atrvm(["run", "--std", "head", "@w"]).fails(1, cause);
        assert!(message.contains("--> w"), "{message}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn any_file_name_works_in_any_locale() {
    use std::ffi::OsStr;
    use std::os::unix::ffi::OsStrExt;

    let expected = result(SOURCE, LIST);
    for directory in ["a b/ü 名".as_bytes(), b"caf\xe9"] {
        let name = |before: &[u8], after: &[u8]| {
            OsStr::from_bytes(&[before, directory, after].concat()).to_owned()
        };
        let scratch = Scratch::with(name(b"", b"/p.atr"), "import \"q.atr\"");
        scratch.write(name(b"", b"/q.atr"), SOURCE).write(name(b"", b"/list"), LIST);
        scratch.atrc(["compile".into(), name(b"", b"/p.atr")]).success();
        for locale in ["C", "tr_TR.ISO-8859-9"] {
            let arguments = ["run".into(), name(b"", b"/p.atrb"), "1".into(), name(b"@", b"/list")];
            let mut command = scratch.command(ATRVM);
            assert_eq!(run(command.env("LC_ALL", locale).args(arguments), "").success(), expected);
        }
    }
}

#[test]
fn source_and_bytecode_are_recognised_under_each_others_names() {
    let scratch = Scratch::with("source.atrb", "val main = 1");
    scratch.atrvm(["run", "source.atrb"]).fails(1, "is source text, not bytecode");
    scratch.atrc(["compile", "source.atrb", "-o", "code.atr"]).success();
    assert_eq!(scratch.atrvm(["run", "code.atr"]).success(), "0b1\ncost 1\n");
    scratch.atrc(["check", "code.atr"]).fails(1, "is compiled bytecode");
    scratch.atrvm(["run", "--std", "head", "@code.atr"]).fails(1, "is compiled bytecode");
}

#[test]
fn carets_line_up_under_wide_characters() {
    let scratch = Scratch::with("p.atr", "val 名前 = (* e\u{301} *) nothing");
    let columns = "val ".len() + 4 + " = (* e *) ".len();
    let message = scratch.atrc(["check", "p.atr"]).fails(1, "p.atr:1:19");
    assert!(message.contains(&format!("\n  | {:columns$}^^^^^^^ ", "")), "{message}");
}
