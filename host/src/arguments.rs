//! What an argument means, whether a command line, an embedder or the playground gives it.

use std::borrow::Cow;
use std::sync::Arc;

use atr_compiler::{Code, Diagnostic, Mark, Report, SourceFile, Written, parse_argument_as};
use atr_views::{Operand, Parameter, admitted, measured, measured_ml};
use atr_vm::coding::{Codec, ParseError, ParseErrorKind};
use atr_vm::{Argument, Program, Shape, Word};

use crate::lists::ml_argument_in_table;
use crate::{Failure, argument_in_file, find_or_link};

/// An argument as a user gives it.
#[derive(Clone, Debug)]
pub enum Given {
    /// A literal, or for a function, a name.
    Text(String),
    /// A literal or a table.
    File {
        name: String,
        text: String,
    },
    Word(Word),
    Function(String),
    /// Left to a sweep or a search.
    Input,
}

/// What the names among the arguments can mean.
pub struct Scope<'s, 'p> {
    /// Gains the library's functions that the arguments name.
    pub program: &'s mut Cow<'p, Program>,
    /// The names to which oracles are bound.
    pub oracles: Vec<&'s str>,
    pub with_library: bool,
    /// Gains a note on each part of a file that is passed over.
    pub notes: &'s mut Vec<String>,
}

impl Scope<'_, '_> {
    /// `position` is the argument's number in messages.
    pub fn operand(
        &mut self,
        position: usize,
        parameter: &Parameter,
        given: &Given,
    ) -> Result<Operand, Failure> {
        let shape = &parameter.shape;
        if let Some(codec) = &parameter.codec {
            return self.ml_operand(position, parameter, codec, given);
        }
        let written = match given {
            Given::Input => return Ok(Operand::Gap),
            Given::Function(name) => return self.function(name),
            // A literal is kept, for the call to refuse as no function.
            Given::Text(text) if parameter.is_function => match self.function(text) {
                Err(no_function) => literal(position, text, shape).or(Err(no_function))?,
                function => return function,
            },
            Given::Text(text) => literal(position, text, shape)?,
            Given::File { name, text } => {
                return Ok(Operand::Word(file_argument(name, text, parameter, self.notes)?));
            }
            Given::Word(word) if shape.admits(word) => measured(word.clone(), shape),
            Given::Word(_) => {
                return Err(Failure::faulty(format!("argument {position} is no `{shape}`")));
            }
        };
        Ok(Operand::Word(admitted(written, shape)))
    }

    fn ml_operand(
        &mut self,
        position: usize,
        parameter: &Parameter,
        codec: &Codec,
        given: &Given,
    ) -> Result<Operand, Failure> {
        let value = match given {
            Given::Input => return Ok(Operand::Gap),
            Given::File { name, text } => {
                return Ok(Operand::Word(file_argument(name, text, parameter, self.notes)?));
            }
            Given::Text(text) => codec
                .parse(text)
                .map_err(|cause| refusal(&format!("argument {position}"), text, cause))?,
            Given::Word(word) if let Ok(value) = codec.decode(word) => value,
            _ => {
                return Err(Failure::faulty(format!(
                    "argument {position} is no `{}`",
                    codec.name()
                )));
            }
        };
        Ok(Operand::Word(measured_ml(&value, codec)))
    }

    /// The oracle that is bound to `name`, else a definition. A declared oracle counts as a
    /// definition, so that it is held to its own type.
    fn function(&mut self, name: &str) -> Result<Operand, Failure> {
        let is_declared = self.program.find(name).is_some_and(|id| self.program.is_oracle(id));
        Ok(Operand::Function(if self.oracles.contains(&name) && !is_declared {
            Argument::Oracle(name.to_owned())
        } else {
            Argument::Definition(find_or_link(self.program, name, self.with_library)?)
        }))
    }
}

fn literal(position: usize, text: &str, shape: &Shape) -> Result<Written, Failure> {
    // A shell takes the quotes from "".
    let text = if text.is_empty() { "ε" } else { text };
    parse_argument_as(text, shape).map_err(|diagnostic| {
        let file = Arc::new(SourceFile::named(&format!("argument {position}"), text));
        Failure::Reports(vec![Report { file, diagnostic }])
    })
}

/// The text of the file `name` as a parameter gets it. `notes` gains one on each part of a table that
/// is passed over.
pub fn file_argument(
    name: &str,
    text: &str,
    parameter: &Parameter,
    notes: &mut Vec<String>,
) -> Result<Written, Failure> {
    let Some(codec) = &parameter.codec else {
        let (written, more) = argument_in_file(name, text, &parameter.shape)?;
        notes.extend(more);
        return Ok(admitted(written, &parameter.shape));
    };
    let value = codec.parse(text).or_else(|cause| {
        ml_argument_in_table(name, text, codec, notes)
            .unwrap_or_else(|| Err(refusal(name, text, cause)))
    })?;
    Ok(measured_ml(&value, codec))
}

fn refusal(
    name: &str,
    text: &str,
    ParseError { message, span, help, kind }: ParseError,
) -> Failure {
    let code = match kind {
        ParseErrorKind::Lexical => Code::BadLiteral,
        ParseErrorKind::Misfit => Code::TypeMismatch,
        ParseErrorKind::OverLimit => Code::OverLimit,
    };
    let mut diagnostic = Diagnostic::new(code, message).help_if(help);
    diagnostic.marks.push(Mark { span, label: String::new() });
    Failure::Reports(vec![Report { file: Arc::new(SourceFile::named(name, text)), diagnostic }])
}
