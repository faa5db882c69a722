//! Answering each command.

use std::io::Write;
use std::path::Path;

use atr_compiler::Grammar;
use atr_compiler::bound::Analysis;
use atr_host::Failure;
use atr_vm::{Budget, Call, Instr, Oracles};
use clap::ValueEnum;
use rustyline::completion::unescape;

use super::Repl;
use super::command::{self, Command};
use super::definitions::{Definitions, Expression};
use super::interrupt::Interrupt;
use crate::common::{Output, remark};
use crate::notation::Notation;
use crate::oracles::Binding;
use crate::run::print_typed_answer;
use crate::terminal::with_running_cost;
use crate::trace::TraceOptions;

/// What Tab puts before a space in a file's name.
const ESCAPE: Option<char> = if cfg!(windows) { None } else { Some('\\') };

pub struct Session {
    options: Repl,
    definitions: Definitions,
    /// They last, so that a question has one answer throughout the session.
    oracles: Oracles<'static>,
    interrupt: Interrupt,
}

impl Session {
    pub fn start(mut options: Repl) -> Result<Session, Failure> {
        let interrupt = Interrupt::install()?;
        options.oracles.interrupt = Some(interrupt.flag());
        let oracles = options.oracles.load()?.start();
        let definitions = Definitions::new(!options.no_std);
        Ok(Session { options, definitions, oracles, interrupt })
    }

    pub fn load(&mut self, file: &Path, out: &mut Output) -> Result<(), Failure> {
        self.define(out, |known| known.load(file))
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.definitions.names()
    }

    pub fn obey(&mut self, command: Command, text: &str, out: &mut Output) -> Result<(), Failure> {
        match command {
            Command::Enter => match Grammar::of(text) {
                Some(Grammar::Declarations) => self.define(out, |known| known.declare(text))?,
                Some(Grammar::Expression) => self.evaluate(text, None, out)?,
                None => {}
            },
            Command::Type => {
                let Expression { program, id } = self.definitions.expression(text)?;
                writeln!(out, "{}", program.definition(id).ty)?;
            }
            Command::Bound => self.bound(text, out)?,
            Command::Trace => self.evaluate(text, Some(TraceOptions::default()), out)?,
            Command::Load => {
                self.load(Path::new(unescape(unquoted(text), ESCAPE).as_ref()), out)?
            }
            Command::Oracle => {
                let binding = Binding::parse(unquoted(text).as_ref());
                let binding = binding.map_err(Failure::wrong_call)?;
                self.oracles.bind(&binding.name, self.options.oracles.source(&binding)?.answerer());
            }
            Command::As => {
                self.options.notation = Notation::from_str(text, true)
                    .map_err(|_| Failure::wrong_call("write `:as` and bits, number or list"))?;
            }
            Command::Help => writeln!(out, "{}", command::help())?,
            Command::Quit => {}
        }
        Ok(())
    }

    /// Shows the type of each name that `add` defines.
    fn define(
        &mut self,
        out: &mut Output,
        add: impl FnOnce(&mut Definitions) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let before = self.definitions.count();
        add(&mut self.definitions)?;
        for (definition, is_oracle) in self.definitions.since(before) {
            let name = &definition.name;
            writeln!(out, "{name} : {}", definition.ty)?;
            if is_oracle && !self.oracles.is_bound(name) {
                out.flush()?;
                remark(format_args!(
                    "note: `:oracle {name}=TABLE.json` or `:oracle {name}=exec:COMMAND` binds it"
                ));
            }
        }
        Ok(())
    }

    fn evaluate(
        &mut self,
        text: &str,
        trace: Option<TraceOptions>,
        out: &mut Output,
    ) -> Result<(), Failure> {
        let Expression { program, id } = self.definitions.expression(text)?;
        let ty = &program.definition(id).ty;
        if !ty.is_word() {
            return match trace {
                None => Ok(writeln!(out, "<function> : {ty}")?),
                Some(_) => Err(Failure::wrong_call(format!(
                    "this is a function of type {ty}; give it its arguments to trace it"
                ))),
            };
        }
        let call = Call::new(&program, id, Vec::new())?;
        let outcome = self.interrupt.catching(|watch| {
            let budget = Budget { watch: Some(watch), ..self.options.limits.budget() };
            match trace {
                Some(trace) => trace.write(&call, &mut self.oracles, budget, out),
                None => {
                    Ok(with_running_cost(budget, |budget| call.run(&mut self.oracles, budget))?)
                }
            }
        })?;
        if trace.is_some() {
            writeln!(out)?;
        }
        print_typed_answer(&outcome, Some(ty), self.options.notation, out)?;
        out.flush()?;
        self.options.cut_offs.warn(&program, &outcome);
        Ok(())
    }

    fn bound(&mut self, text: &str, out: &mut Output) -> Result<(), Failure> {
        let Expression { program, id } = self.definitions.expression(text)?;
        // A lone name's bound is shown under that name.
        let id = match program.instr(program.code_of(id).start) {
            Instr::Def(named) if program.definition(*named).ty == program.definition(id).ty => {
                *named
            }
            _ => id,
        };
        Ok(write!(out, "{}", Analysis::new(&program).bound(id)?)?)
    }
}

/// Quotes are not needed here, but come by habit from `import` and the shell.
fn unquoted(text: &str) -> &str {
    let inside = |quote| text.strip_prefix(quote)?.strip_suffix(quote);
    inside('"').or_else(|| inside('\'')).unwrap_or(text)
}
