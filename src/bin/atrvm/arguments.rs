//! An entry's arguments, from the command line: words, and names for its function parameters.

use std::borrow::Cow;
use std::ffi::OsStr;
use std::path::Path;
use std::sync::Arc;

use atr_compiler::{Report, SourceFile, Written};
use atr_host::Failure;
use atr_vm::{Argument, CallError, DefId, Program, Shape, Size, Word};
use clap_lex::OsStrExt;

use crate::common::remark;
use crate::oracles::OracleOptions;

/// What the names among the arguments can mean.
pub struct Reader<'r> {
    /// Gains the library's functions that the arguments name.
    pub program: &'r mut Cow<'static, Program>,
    pub oracles: &'r OracleOptions,
    pub with_library: bool,
}

struct Parameter {
    /// Absent from stripped bytecode.
    name: Option<String>,
    is_function: bool,
    /// What its argument must be. Only a `fun` asks for more than a word.
    shape: Shape,
}

impl Parameter {
    fn function_name(&self) -> Option<&str> {
        self.name.as_deref().filter(|_| self.is_function)
    }
}

impl Reader<'_> {
    /// `operands` has an argument for each parameter, or for each that `--oracle` does not name.
    /// Each word's size, as it was written, is returned too.
    pub fn arguments(
        &mut self,
        entry: DefId,
        operands: &[&OsStr],
    ) -> Result<(Vec<Argument>, Vec<Size>), Failure> {
        let mut sizes = Vec::new();
        let arguments = self.arguments_with_gaps(entry, operands, |position, operand, shape| {
            let Written { word, size } = written(position, operand, shape)?;
            sizes.push(size);
            Ok(Some(word))
        })?;
        Ok((arguments.into_iter().flatten().collect(), sizes))
    }

    /// The arguments, where `word` reads each operand, and may leave a gap for it.
    pub fn arguments_with_gaps(
        &mut self,
        entry: DefId,
        operands: &[&OsStr],
        mut word: impl FnMut(usize, &OsStr, &Shape) -> Result<Option<Word>, Failure>,
    ) -> Result<Vec<Option<Argument>>, Failure> {
        let parameters = self.parameters(entry);
        let oracles = self.oracles;
        let implied = |parameter: &Parameter| {
            let name = parameter.function_name().filter(|name| oracles.binds(name));
            name.filter(|_| operands.len() != parameters.len()).map(str::to_owned)
        };
        let explicit: Vec<_> = parameters.iter().filter(|p| implied(p).is_none()).collect();

        let declared = self.program.definitions().filter(|(id, _)| self.program.is_oracle(*id));
        let mut usable: Vec<&str> = declared.map(|(_, oracle)| oracle.name.as_str()).collect();
        usable.extend(parameters.iter().filter_map(Parameter::function_name));
        usable.extend(oracles.names().filter(|name| operands.contains(&OsStr::new(name))));
        oracles.check_names(&usable)?;
        if operands.len() != explicit.len() {
            return Err(self.miscount(entry, &explicit, operands.len()));
        }

        let mut operands = operands.iter().zip(1..);
        let argument = |parameter: &Parameter| {
            if let Some(name) = implied(parameter) {
                return Ok(Some(Argument::Oracle(name)));
            }
            let (operand, position) = operands.next().expect("they were counted");
            match word(position, operand, &parameter.shape) {
                Err(_) if parameter.is_function => {
                    self.function(&operand.to_string_lossy()).map(Some)
                }
                word => Ok(word?.map(Argument::Word)),
            }
        };
        parameters.iter().map(argument).collect()
    }

    fn function(&mut self, name: &str) -> Result<Argument, Failure> {
        atr_host::function_argument(self.program, name, self.oracles.binds(name), self.with_library)
    }

    fn parameters(&self, entry: DefId) -> Vec<Parameter> {
        let definition = self.program.definition(entry);
        let signature = definition.signature.as_ref().filter(|_| definition.is_fun);
        let parameter = |(index, name): (usize, Option<&str>)| {
            let is_function = !definition.ty.params[index].is_word();
            let shape = signature.filter(|_| !is_function).map(|all| &all.params[index].result);
            let shape = shape.cloned().unwrap_or(Shape::Word);
            Parameter { name: name.map(Into::into), is_function, shape }
        };
        let names = self.program.parameter_names(entry).into_iter().take(definition.ty.arity());
        names.enumerate().map(parameter).collect()
    }

    fn miscount(&self, entry: DefId, explicit: &[&Parameter], operands: usize) -> Failure {
        let entry = self.program.definition(entry);
        let implied = entry.ty.arity() - explicit.len();
        let (entry, ty, given) = (entry.name.clone(), entry.ty.clone(), operands + implied);
        let mut message = CallError::Count { entry, ty, given }.to_string();
        if implied > 0 {
            message += &format!(", {implied} of them by --oracle");
        }
        let function = explicit.iter().find(|parameter| parameter.is_function);
        if let Some(function) = function.filter(|_| operands < explicit.len()) {
            message += &match &function.name {
                Some(name) => format!(
                    "; for the function `{name}`, give a definition's name, or `--oracle {name}=TABLE.json`"
                ),
                None => "; for a function, give the name of a definition or an oracle".to_owned(),
            };
        }
        Failure::wrong_call(message)
    }
}

/// What an operand spells, or the file `@PATH` holds. Positions count from 1.
pub fn written(position: usize, operand: &OsStr, shape: &Shape) -> Result<Written, Failure> {
    if let Some(path) = operand.strip_prefix("@") {
        return in_file(Path::new(path), shape);
    }
    // The shell has taken the quotes from "".
    let text = if operand.is_empty() { "ε".into() } else { operand.to_string_lossy() };
    atr_compiler::parse_argument_as(&text, shape).map_err(|diagnostic| {
        let file = Arc::new(SourceFile::named(&format!("argument {position}"), text));
        Failure::Reports(vec![Report { file, diagnostic }])
    })
}

/// The argument in a file. What is passed over there is noted on standard error.
pub fn in_file(path: &Path, shape: &Shape) -> Result<Written, Failure> {
    let (name, text) = (path.display().to_string(), atr_host::read_text(path)?);
    let (written, notes) = atr_host::argument_in_file(&name, &text, shape)?;
    notes.iter().for_each(|note| remark(format_args!("note: {note}")));
    Ok(written)
}
