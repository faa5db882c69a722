//! The faults of Standard ML's stages, as the reports that every shell shows.

use atr_diagnostic::{Code, Diagnostic, Edit, Fix};
use atr_ml::fault::{Fault, Kind};
use atr_ml::source::{FileId, Files, Span};

use crate::driver::MOST_REPORTS;
use crate::report::Report;

/// In the order of `faults`, and no more errors or warnings than for any other file.
pub(super) fn of_faults(files: &Files, faults: Vec<Fault>) -> Vec<Report> {
    let mut counts = [0, 0];
    let is_wanted = |fault: &Fault| {
        let count = &mut counts[usize::from(fault.kind.is_warning())];
        *count += 1;
        *count <= MOST_REPORTS
    };
    faults
        .into_iter()
        .filter(is_wanted)
        .map(|fault| of_fault(files, code(fault.kind), fault))
        .collect()
}

/// A report is about one file: the first of the user's that is marked. Other marks become notes.
pub(super) fn of_fault(files: &Files, code: Code, fault: Fault) -> Report {
    let Fault { message, mut marks, notes, helps, fixes, .. } = fault;
    if marks.is_empty() {
        marks.push((Span { file: FileId::ROOT, ..Span::default() }, String::new()));
    }
    let file = marks.iter().find(|mark| !mark.0.is_in_basis()).unwrap_or(&marks[0]).0.file;
    let mut diagnostic = Diagnostic::new(code, message);
    for (span, label) in marks {
        if span.file == file {
            diagnostic = diagnostic.at(span.in_file(), label);
        } else if !label.is_empty() {
            diagnostic = diagnostic.note(format!("{}: {label}", files.location(span)));
        }
    }
    diagnostic.notes.extend(notes);
    diagnostic.helps = helps;
    let here = fixes.into_iter().filter(|fix| fix.edits.iter().all(|edit| edit.0.file == file));
    let edit = |(span, text): (Span, String)| Edit { span: span.range(), text };
    diagnostic.fixes = here
        .map(|fix| Fix {
            title: fix.title,
            edits: fix.edits.into_iter().map(edit).collect(),
            down_at: None,
        })
        .collect();
    Report { file: files.file(file).clone(), diagnostic }
}

fn code(kind: Kind) -> Code {
    match kind {
        Kind::StrayCharacter => Code::StrayCharacter,
        Kind::Unclosed => Code::Unclosed,
        Kind::BadLiteral => Code::BadLiteral,
        Kind::UnexpectedToken => Code::UnexpectedToken,
        Kind::UnknownName => Code::UnknownName,
        Kind::MissingImport => Code::MissingImport,
        Kind::ImportCycle => Code::ImportCycle,
        Kind::TypeMismatch => Code::TypeMismatch,
        Kind::IllFormed => Code::IllFormed,
        Kind::SignatureMismatch => Code::SignatureMismatch,
        Kind::Unsupported => Code::Impure,
        Kind::NotProved => Code::NotProved,
        Kind::OverLimit => Code::OverLimit,
        Kind::IncompleteMatch => Code::IncompleteMatch,
        Kind::RedundantClause => Code::UnusedClause,
        Kind::MalformedClaim => Code::MalformedClaim,
        Kind::NotGeneralised => Code::NotGeneralised,
    }
}
