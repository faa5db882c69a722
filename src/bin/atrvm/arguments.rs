//! An entry's arguments on the command line, where `@PATH` names a file and `--oracle` can stand for
//! an argument.

use std::borrow::Cow;
use std::collections::HashSet;
use std::ffi::OsStr;
use std::path::Path;

use atr_host::{Failure, Given, Scope};
use atr_views::{Operand, Parameter};
use atr_vm::{Argument, DefId, Definition, Program};
use clap_lex::OsStrExt;

use crate::common::remark;
use crate::oracles::OracleOptions;

/// What an operand spells, or the file `@PATH` holds.
pub fn given(operand: &OsStr) -> Result<Given, Failure> {
    let Some(path) = operand.strip_prefix("@").map(Path::new) else {
        return Ok(Given::Text(operand.to_string_lossy().into_owned()));
    };
    Ok(Given::File { name: path.display().to_string(), text: atr_host::read_text(path)? })
}

pub fn print_note(note: &String) {
    remark(format_args!("note: {note}"));
}

pub struct Reader<'r> {
    oracles: &'r OracleOptions,
    with_library: bool,
    /// Several entries may read one file, and each note on it is printed once.
    printed: HashSet<String>,
}

impl<'r> Reader<'r> {
    pub fn new(oracles: &'r OracleOptions, with_library: bool) -> Self {
        Reader { oracles, with_library, printed: HashSet::new() }
    }

    /// `given` has an argument for each parameter, or for each that `--oracle` does not name.
    pub fn operands(
        &mut self,
        program: &mut Cow<'static, Program>,
        entry: DefId,
        given: &[Given],
    ) -> Result<Vec<Operand>, Failure> {
        let (parameters, oracles) = (Parameter::all(program, entry), self.oracles);
        refuse_negative(program, given)?;
        // A shell takes `()` only in quotes, so it may be left out.
        let is_unit =
            |it: &Parameter| it.codec.as_ref().is_some_and(|codec| codec.name() == "unit");
        let unit = [Given::Text("()".to_owned())];
        let given = if given.is_empty() && matches!(&parameters[..], [only] if is_unit(only)) {
            &unit
        } else {
            given
        };
        let implied = |parameter: &Parameter| {
            let name = function_name(parameter).filter(|name| oracles.binds(name));
            name.filter(|_| given.len() != parameters.len()).map(str::to_owned)
        };
        let explicit: Vec<_> = parameters.iter().filter(|p| implied(p).is_none()).collect();

        let declared = program.definitions().filter(|(id, _)| program.is_oracle(*id));
        let mut usable: Vec<&str> = declared.map(|(_, oracle)| oracle.name.as_str()).collect();
        usable.extend(parameters.iter().filter_map(function_name));
        usable.extend(given.iter().filter_map(|given| match given {
            Given::Text(name) if oracles.binds(name) => Some(name.as_str()),
            _ => None,
        }));
        oracles.check_names(&usable)?;
        if given.len() != explicit.len() {
            let implied = parameters.len() - explicit.len();
            return Err(miscount(program.definition(entry), &explicit, implied, given.len()));
        }

        let (mut given, mut notes) = (given.iter().zip(1..), Vec::new());
        let (oracles, with_library) = (oracles.names().collect(), self.with_library);
        let mut scope = Scope { program, oracles, with_library, notes: &mut notes };
        let operand = |parameter: &Parameter| {
            if let Some(name) = implied(parameter) {
                return Ok(Operand::Function(Argument::Oracle(name)));
            }
            let (given, position) = given.next().expect("they were counted");
            scope.operand(position, parameter, given)
        };
        let operands = parameters.iter().map(operand).collect();
        notes.iter().filter(|&note| self.printed.insert(note.clone())).for_each(print_note);
        operands
    }
}

/// Only ML has negative numbers. For any other program `-7` is an unknown option, unless it follows `--`.
fn refuse_negative(program: &Program, given: &[Given]) -> Result<(), Failure> {
    let may_be_option = !program.is_ml() && std::env::args_os().all(|word| word != "--");
    given.iter().try_for_each(|given| match given {
        Given::Text(text) if may_be_option && text.len() > 1 && text.starts_with('-') => {
            Err(Failure::wrong_call(format!(
                "unexpected argument '{text}' found; only a program in ML takes a negative number"
            )))
        }
        _ => Ok(()),
    })
}

fn function_name(parameter: &Parameter) -> Option<&str> {
    parameter.name.as_deref().filter(|_| parameter.is_function)
}

fn miscount(
    entry: &Definition,
    explicit: &[&Parameter],
    implied: usize,
    operands: usize,
) -> Failure {
    let mut message = atr_views::miscount(entry, operands + implied).to_string();
    if let [Parameter { codec: Some(codec), .. }] = explicit
        && codec.parts().len() == operands
    {
        message += "; a tuple is one argument, as in '(1, [2, 3])'";
    }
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
