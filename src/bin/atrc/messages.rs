//! Errors and warnings for a person, or for an editor.

use std::ops::Range;

use atr_compiler::{Diagnostic, Edit, Fix, Mark, Report};
use atr_host::Failure;
use atr_views::{Json, Object, object};

use crate::common::{print_failure, print_reports, remark};

#[derive(Clone, Copy, Default, clap::ValueEnum)]
pub enum MessageFormat {
    /// The source, with the places that matter marked
    #[default]
    Human,
    /// One JSON object a line
    Json,
}

impl MessageFormat {
    pub fn print_reports(self, reports: &[Report]) {
        match self {
            MessageFormat::Human => print_reports(reports),
            MessageFormat::Json => reports.iter().map(as_json).for_each(remark),
        }
    }

    pub fn print_failure(self, failure: &Failure) {
        match (self, failure) {
            (MessageFormat::Human, _) => print_failure(failure),
            (MessageFormat::Json, Failure::Reports(reports)) => self.print_reports(reports),
            (MessageFormat::Json, _) => remark(object! {
                "severity": "error", "code": Json::Null, "message": failure.to_string(),
                "file": Json::Null, "line": Json::Null, "column": Json::Null,
                "marks": Json::EMPTY, "notes": Json::EMPTY, "helps": Json::EMPTY, "fixes": Json::EMPTY,
                "rendered": format!("error: {failure}"),
            }),
        }
    }
}

fn as_json(report: &Report) -> Object {
    let Diagnostic { code, message, marks, notes, helps, fixes } = &report.diagnostic;
    let place = |span: &Range<usize>| {
        let ((line, column), end) = (report.position(span.start), report.position(span.end));
        object! {"line": line, "column": column, "end_line": end.0, "end_column": end.1}
    };
    let mark = |Mark { span, label }: &Mark| place(span).with("label", label);
    let edit = |Edit { span, text }: &Edit| place(span).with("text", text);
    let fix = |Fix { title, edits, .. }: &Fix| object! {"title": title, "edits": Json::list(edits.iter().map(edit))};
    let (line, column) = report.position(marks[0].span.start);
    object! {
        "severity": if code.is_warning() { "warning" } else { "error" },
        "code": code.id(), "message": message,
        "file": &report.file.path, "line": line, "column": column,
        "marks": Json::list(marks.iter().map(mark)),
        "notes": Json::list(notes), "helps": Json::list(helps),
        "fixes": Json::list(fixes.iter().map(fix)), "rendered": report.render(false),
    }
}
