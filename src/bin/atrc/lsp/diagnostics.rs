//! Errors and warnings, and their fixes.

use atr_compiler::editor::{Document, Lines};
use atr_compiler::{Diagnostic, Fix, Mark, Report};
use serde_json::{Value, json};

use super::protocol::{Range, with};
use super::workspace::{Compiled, Workspace};

/// The kind of every code action.
pub const FIX: &str = "quickfix";

const ERROR: u8 = 1;
const WARNING: u8 = 2;

/// A closed file has none.
pub fn of(workspace: &Workspace, uri: &str) -> Value {
    let Some(compiled) = workspace.compiled(uri) else {
        return json!({"uri": uri, "diagnostics": []});
    };
    let (document, lines) = (&compiled.document, Lines::new(&compiled.document.file.text));
    let all = document
        .reports
        .iter()
        .filter_map(|report| diagnostic(workspace, document, &lines, report));
    json!({"uri": uri, "version": compiled.version, "diagnostics": all.collect::<Value>()})
}

/// An error in an imported file is shown at the `import`. A warning there is that file's own business.
fn diagnostic(
    workspace: &Workspace,
    document: &Document<'_>,
    lines: &Lines<'_>,
    report: &Report,
) -> Option<Value> {
    let Diagnostic { code, message, marks, notes, helps, .. } = &report.diagnostic;
    let (span, mut text, related) = if report.file.identity == document.file.identity {
        (marks[0].span.clone(), message.clone(), &marks[1..])
    } else {
        let import = document.import_of(&report.file.identity).filter(|_| !code.is_warning())?;
        let line = report.position(marks[0].span.start).0;
        (import, format!("{}, line {line}: {message}", report.file.name), &marks[..])
    };
    let label = Some(&marks[0].label).filter(|label| !message.contains(*label));
    text.extend(label.map(|label| format!("\n{label}")));
    text.extend(notes.iter().map(|note| format!("\nnote: {note}")));
    text.extend(helps.iter().map(|help| format!("\nhelp: {help}")));
    let related = related.iter().filter_map(|Mark { span, label }| {
        let message = if label.is_empty() { message } else { label };
        Some(json!({"location": workspace.location(&report.file, span)?, "message": message}))
    });
    let diagnostic = json!({
        "range": Range::of(lines, &span),
        "severity": if code.is_warning() { WARNING } else { ERROR },
        "code": code.id(), "source": "atrc", "message": text,
    });
    let related = workspace.client.related_information.then(|| related.collect::<Value>());
    Some(with(diagnostic, "relatedInformation", related))
}

/// The fixes of each diagnostic that has a mark on the lines asked about.
pub fn code_actions(workspace: &Workspace, uri: &str, compiled: &Compiled, asked: Range) -> Value {
    let document = &compiled.document;
    let lines = Lines::new(&document.file.text);
    let is_near = |mark: &Mark| {
        let marked = Range::of(&lines, &mark.span);
        marked.start.line <= asked.end.line && asked.start.line <= marked.end.line
    };
    let own =
        document.reports.iter().filter(|report| report.file.identity == document.file.identity);
    let mut actions = Vec::new();
    for report in own.filter(|report| report.diagnostic.marks.iter().any(is_near)) {
        for (index, Fix { title, edits, .. }) in report.diagnostic.fixes.iter().enumerate() {
            let edits = edits.iter().map(|edit| compiled.edit(&lines, &edit.span, &edit.text));
            let action = json!({
                "title": title, "kind": FIX,
                "diagnostics": [diagnostic(workspace, document, &lines, report)],
                "edit": {"changes": {uri: edits.collect::<Value>()}},
            });
            let is_preferred = workspace.client.preferred_actions.then_some(index == 0);
            actions.push(with(action, "isPreferred", is_preferred));
        }
    }
    actions.into()
}
