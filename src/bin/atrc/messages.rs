//! Errors and warnings for a person, or for an editor.

use atr_compiler::{Diagnostic, Mark, Report};
use atr_host::Failure;
use serde_json::{Value, json};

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
            (MessageFormat::Json, _) => remark(json!({
                "severity": "error", "code": null, "message": failure.to_string(),
                "file": null, "line": null, "column": null,
                "marks": [], "notes": [], "helps": [], "rendered": format!("error: {failure}"),
            })),
        }
    }
}

fn as_json(report: &Report) -> Value {
    let Diagnostic { code, message, marks, notes, helps } = &report.diagnostic;
    let mark = |Mark { span, label }: &Mark| {
        let ((line, column), end) = (report.position(span.start), report.position(span.end));
        json!({"line": line, "column": column, "end_line": end.0, "end_column": end.1, "label": label})
    };
    let marks: Vec<Value> = marks.iter().map(mark).collect();
    json!({
        "severity": if code.is_warning() { "warning" } else { "error" },
        "code": code.id(), "message": message,
        "file": report.file.path, "line": marks[0]["line"], "column": marks[0]["column"],
        "marks": marks, "notes": notes, "helps": helps, "rendered": report.render(false),
    })
}
