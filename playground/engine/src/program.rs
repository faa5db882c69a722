//! What is known of a program without running it.

use atr::{Definition, Diagnostic, Edit, Fix, Mark, Parameter, Program};
use serde_json::{Value, json};

use crate::Failure;
use crate::source::Source;

pub fn check(source: &Source) -> Value {
    let program = source.compiled.as_ref().ok();
    let diagnostics = match &source.compiled {
        Ok(program) => program.diagnostics().collect(),
        Err(error) => error.diagnostics().to_vec(),
    };
    let definitions = program.into_iter().flat_map(Program::definitions);
    json!({
        "accepted": program.is_some(),
        "problems": diagnostics.iter().map(|one| problem(source, one)).collect::<Value>(),
        "definitions": definitions.map(|one| definition(source, one)).collect::<Value>(),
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

fn definition(source: &Source, definition: Definition<'_>) -> Value {
    let parameter = |Parameter { name, arity, shape, .. }| {
        let example = shape.as_ref().map(atr::Shape::example);
        json!({"name": name, "arity": arity, "shape": shape.map(|shape| shape.to_string()), "example": example})
    };
    json!({
        "name": definition.name(),
        "type": definition.ty(),
        "shape": definition.shape(),
        "isOracle": definition.is_oracle(),
        "offset": definition.location().and_then(|location| source.offset(&location)),
        "parameters": definition.parameters().into_iter().map(parameter).collect::<Value>(),
    })
}

pub fn bounds(program: &Program) -> Value {
    let bounds = program.bounds().map(|(definition, bound)| match bound {
        Ok(bound) => {
            json!({"name": definition.name(), "degree": bound.degree(), "text": bound.to_string()})
        }
        Err(error) => json!({"name": definition.name(), "degree": null, "text": error.to_string()}),
    });
    bounds.collect()
}

pub fn expand(text: &str) -> Result<Value, Failure> {
    Ok(Program::expand(text)?.into())
}
