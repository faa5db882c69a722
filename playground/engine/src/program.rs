//! What is known of a program without running it.

use atr::{Definition, Diagnostic, Edit, Fix, Mark, Mention, Parameter, Program};
use serde_json::{Value, json};

use crate::Failure;
use crate::source::Source;
use crate::suggestion::Suggester;

/// `earlier` are texts of which the page wants to know where they fit.
pub fn check(source: &Source, earlier: &[String]) -> Value {
    let program = source.compiled().ok();
    let diagnostics = match source.compiled() {
        Ok(program) => program.diagnostics().collect(),
        Err(error) => error.diagnostics().to_vec(),
    };
    let definitions = program.into_iter().flat_map(|program| {
        let suggester = Suggester { program, earlier };
        program.definitions().map(move |one| definition(source, one, &suggester))
    });
    json!({
        "accepted": program.is_some(),
        "problems": diagnostics.iter().map(|one| problem(source, one)).collect::<Value>(),
        "definitions": definitions.collect::<Value>(),
        "entry": program.and_then(Program::entry).map(|entry| entry.name()),
    })
}

fn problem(source: &Source, diagnostic: &Diagnostic) -> Value {
    let mark = |mark: &Mark| Some(json!({"span": source.span(&mark.span)?, "label": mark.label}));
    let edit = |edit: &Edit| {
        let (from, to) = (source.offset(&edit.span.start), source.offset(&edit.span.end));
        json!({"from": from, "to": to, "insert": edit.text})
    };
    let fix = |fix: &Fix| json!({"title": fix.title, "edits": fix.edits.iter().map(edit).collect::<Value>()});
    json!({
        "severity": if diagnostic.is_error { "error" } else { "warning" },
        "code": diagnostic.code,
        "message": diagnostic.message,
        "marks": diagnostic.marks.iter().filter_map(mark).collect::<Value>(),
        "rendered": diagnostic.to_string(),
        "fixes": diagnostic.fixes.iter().map(fix).collect::<Value>(),
    })
}

fn definition<'p>(source: &Source, definition: Definition<'p>, suggester: &Suggester<'p>) -> Value {
    let parameter = |(index, parameter): (usize, &Parameter)| {
        json!({
            "name": parameter.name,
            "arity": parameter.arity,
            "shape": parameter.shape.as_ref().map(ToString::to_string),
            "type": parameter.ml_type,
            "suggestion": suggester.for_parameter(definition, index, parameter),
        })
    };
    json!({
        "name": definition.name(),
        "type": definition.ty(),
        "shape": definition.shape(),
        "standIn": definition.is_oracle().then(|| suggester.for_oracle(definition)),
        "offset": definition.location().and_then(|location| source.offset(&location)),
        "parameters": definition.parameters().iter().enumerate().map(parameter).collect::<Value>(),
    })
}

pub fn bounds(program: &Program) -> Value {
    let bounds = program.bounds().map(|(definition, bound)| match bound {
        Ok(bound) => json!({
            "name": definition.name(),
            "summary": bound.summary(),
            "text": bound.to_string(),
            "full": format!("{bound:#}"),
        }),
        Err(error) => {
            json!({"name": definition.name(), "summary": null, "text": error.to_string()})
        }
    });
    bounds.collect()
}

pub fn mentions(source: &Source) -> Result<Value, Failure> {
    let mention = |it: &Mention| Some(json!({"span": source.span(&it.span)?, "type": it.ty}));
    Ok(Program::mentions(&source.text, source.language)?.iter().filter_map(mention).collect())
}
