//! Names and comments stay text, whatever they hold.

use atr_compiler::{NoImports, SourceFile, compile};
use atr_vm::{Definition, Program, Source};

use crate::common::Scratch;
use crate::{atrvm, readers};

const NAME: &str = "</text><script>&\"';}\\input{x}%$#^~`";
const COMMENT: &str = "}\\bye %$&#_^^M~ <a> \"\x1b[2J\u{ffff}日";

/// Bytecode may hold names that source cannot.
fn forged() -> Scratch {
    let source =
        format!("val f = d (*{COMMENT}*) (crec ε (rec g' : N_e -> N_e => fn b => g' b) ε)");
    let honest = compile(SourceFile::named("p.atr", source), None, &mut NoImports).program.unwrap();
    let original = honest.definition(0).clone();
    let source = Source { file: format!("{NAME}\n\x1b[2J"), ..original.source.clone().unwrap() };
    let definition = Definition { name: NAME.to_owned(), source: Some(source), ..original };
    let mut program = Program::default();
    program
        .define(definition, honest.code_of(0).map(|pc| honest.instr(pc).clone()).collect())
        .unwrap();
    Scratch::with("p.atrb", program.to_bytes())
}

#[test]
fn in_svg_and_folded_stacks() {
    let boxes = readers::flame_graph(&atrvm(&forged(), "profile p.atrb --format svg").success());
    let names: Vec<_> = boxes.iter().map(|(name, _)| name.as_str()).collect();
    assert_eq!(names, [NAME, &format!("{NAME}.g'"), "clock"]);
    let folded = atrvm(&forged(), "profile p.atrb --format folded").success();
    let depths: Vec<_> = readers::folded(&folded).iter().map(|(stack, _)| stack.len()).collect();
    assert_eq!(depths, [1, 2, 3]);
}

#[test]
fn in_a_title() {
    let title = format!("{NAME}{COMMENT}");
    let svg = forged().atrvm(["profile", "p.atrb", "--format", "svg", "--title", &title]).success();
    assert_eq!(readers::flame_graph(&svg).len(), 3);
    let document = roxmltree::Document::parse(&svg).unwrap();
    assert!(document.descendants().any(|node| node.text().is_some_and(|text| text.contains(NAME))));
}

#[test]
fn in_latex() {
    let document = atrvm(&forged(), "trace p.atrb --format latex").success();
    assert!(document.is_ascii());
    let root = document.lines().find(|line| line.contains("bye")).unwrap();
    let symbols =
        |codes: &[u8]| -> String { codes.iter().map(|c| format!("\\symbol{{{c}}}{{}}")).collect() };
    let [closers, specials, tilde] = [&b"}\\"[..], b"%$&#_^^", b"~"].map(symbols);
    assert!(root.contains(&format!("(*{closers}bye {specials}M{tilde} <a> \"?[2J??*)")), "{root}");
}

#[test]
fn in_json() {
    let scratch = forged();
    let nodes =
        readers::objects(&atrvm(&scratch, "trace p.atrb --format jsonl --machine").success());
    assert_eq!(nodes[0]["function"], NAME);
    assert!(
        nodes[0]["term"].as_str().unwrap().contains(&COMMENT.replace(['\x1b', '\u{ffff}'], "�"))
    );
    let profile = atrvm(&scratch, "profile p.atrb --json").json();
    assert_eq!(profile["cut_offs"][0]["definition"], NAME);
    assert_eq!(profile["lines"][0]["file"], format!("{NAME}\n\x1b[2J"));
}

#[test]
fn on_a_terminal() {
    for command in ["run", "trace --machine", "trace --format tree", "profile"] {
        let scratch = forged();
        let shown =
            scratch.shell(&format!("CLICOLOR_FORCE=1 atrvm {command} p.atrb 2>&1")).success();
        assert!(shown.contains(&format!("{NAME} �[2J")) && !shown.contains("\x1b[2J"), "{shown}");
    }
}
