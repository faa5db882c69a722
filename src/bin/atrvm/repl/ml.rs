//! Answering the commands that take ML.

use std::io::Write;

use atr_compiler::Complexities;
use atr_compiler::ml_surface::is_expression;
use atr_host::{Failure, MlDefinitions, MlInput};
use atr_views::Notation;
use atr_vm::{Call, DefId};

use super::command::Command;
use super::session::Runner;
use crate::answer::check_exception;
use crate::common::Output;
use crate::trace::TraceOptions;

pub fn obey(
    definitions: &mut MlDefinitions,
    runner: &mut Runner,
    (command, text): (Command, &str),
    out: &mut Output,
) -> Result<(), Failure> {
    if text.trim().is_empty() {
        return Ok(());
    }
    if command != Command::Enter && !is_expression(text) {
        // One with a syntax error gets the compiler's message.
        definitions.text(text)?;
        return Err(Failure::wrong_call("an expression must follow the command"));
    }
    if command == Command::Type {
        return Ok(writeln!(out, "{}", definitions.type_of(text)?)?);
    }
    let input = definitions.text(text)?;
    match (command, &input.values[..]) {
        (Command::Bound, [it]) => {
            // A lone name's bound is shown under that name.
            let id = input.entry(text.trim_end_matches(';').trim()).or(input.entry(&it.name));
            let id = id.ok_or_else(|| function(&it.ty, "bound it"))?;
            Ok(write!(
                out,
                "{}",
                Complexities::new(&input.program, Some(&input.source)).natural(id)?
            )?)
        }
        (Command::Trace, [it]) if constant(&input, &it.name).is_none() => {
            Err(function(&it.ty, "trace it"))
        }
        _ => {
            let trace = (command == Command::Trace).then(TraceOptions::default);
            enter(definitions, runner, input, trace, out)
        }
    }
}

/// Names what an input defines, and runs `it`. If that fails, the input defines nothing.
pub fn enter(
    definitions: &mut MlDefinitions,
    runner: &mut Runner,
    input: MlInput,
    trace: Option<TraceOptions>,
    out: &mut Output,
) -> Result<(), Failure> {
    for value in &input.values {
        match constant(&input, &value.name) {
            _ if value.name != "it" => writeln!(out, "{value}")?,
            None => writeln!(out, "fn : {}", value.ty)?,
            Some(id) => {
                let call = Call::new(&input.program, id, Vec::new())?;
                let outcome = runner.run(&call, trace, out)?;
                check_exception(&call, &outcome)?;
                runner.print(Notation::of(&input.program, id), &outcome, &value.ty, out)?;
            }
        }
    }
    definitions.adopt(input);
    Ok(())
}

/// The entry with this name, if it takes no argument.
fn constant(input: &MlInput, name: &str) -> Option<DefId> {
    let id = input.entry(name)?;
    input.program.definition(id).ml.as_ref()?.signature.params.is_empty().then_some(id)
}

fn function(ty: &str, purpose: &str) -> Failure {
    Failure::wrong_call(format!("this has the type {ty}; give it its arguments to {purpose}"))
}
