//! The front end of Standard ML, from text to the typed tree.
//!
//! A program states all its faults. Each is marked on the line below it by `(** ^^^ words *)`, where
//! the words are part of its message, labels, notes or help. `(** val x : type *)` states an export.

mod core_language;
mod exceptions;
mod exercise;
mod limits;
mod modules;
mod mutations;
mod syntax;
mod tree;

use atr_diagnostic::SourceFile;
use atr_ml::elaborate::{Elaboration, elaborate};
use atr_ml::fault::Fault;
use atr_ml::translate::BASIS;
use atr_syntax::NoImports;

fn elaborated(text: &str) -> Elaboration {
    elaborate(BASIS, SourceFile::named("test.sml", text), &mut NoImports)
}

fn words(fault: &Fault) -> String {
    let labels = fault.marks.iter().map(|(_, label)| label);
    let all = [&fault.message].into_iter().chain(labels).chain(&fault.notes).chain(&fault.helps);
    all.map(String::as_str).collect::<Vec<_>>().join("; ")
}

#[track_caller]
fn check(marked: &str) {
    let (mut text, mut line_start) = (String::new(), 0);
    let (mut faults, mut exports) = (Vec::new(), Vec::new());
    for line in marked.lines() {
        let Some(mark) = line.trim().strip_prefix("(**").and_then(|l| l.strip_suffix("*)")) else {
            line_start = text.len();
            text.extend([line, "\n"]);
            continue;
        };
        let (mark, said) = (mark.trim(), mark.trim().trim_start_matches('^'));
        match line.find('^').filter(|_| said != mark) {
            Some(column) => {
                let start = line_start + column;
                faults.push((start..start + mark.len() - said.len(), said.trim()));
            }
            None => exports.push(mark),
        }
    }

    let result = elaborated(&text);
    let found: Vec<_> = result.faults.iter().map(|f| (f.marks[0].0.range(), words(f))).collect();
    let shown: Vec<_> = found.iter().map(|(range, words)| (&text[range.clone()], words)).collect();
    let agree = |(wanted, found): (&(_, &str), &(_, String))| {
        wanted.0 == found.0 && found.1.contains(wanted.1)
    };
    assert!(
        faults.len() == found.len() && faults.iter().zip(&found).all(agree),
        "{marked}\n{shown:#?}"
    );
    assert_eq!(result.program.is_some(), result.faults.iter().all(|fault| fault.kind.is_warning()));

    let all = result.program.iter().flat_map(|program| &program.exports);
    let all: Vec<_> =
        all.map(|export| format!("val {} : {}", export.name, export.shown_type)).collect();
    for export in exports {
        assert!(all.iter().any(|found| found == export), "{export}\n{all:#?}");
    }
}
