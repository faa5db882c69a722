//! Answering each command.

use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use atr_compiler::editor::keywords;
use atr_compiler::{Complexities, Grammar, Language};
use atr_host::{Defined, Definitions, Expression, Failure, MlDefinitions};
use atr_optimiser::Run;
use atr_views::Notation;
use atr_vm::{Budget, Call, Instr, Oracles, Outcome};

use super::command::{self, Command};
use super::completion::{self, Completion};
use super::interrupt::Interrupt;
use super::{Repl, how_to_bind, ml};
use crate::common::{Output, print_reports, remark};
use crate::oracles::Binding;
use crate::terminal::with_running_cost;
use crate::trace::TraceOptions;

pub struct Session {
    runner: Runner,
    definitions: Definitions,
    /// In a session of ML, these stand in the place of `definitions`.
    ml: Option<MlDefinitions>,
}

/// What runs an expression of either language.
pub struct Runner {
    options: Repl,
    /// They last, so that a question has one answer throughout the session.
    oracles: Oracles<'static>,
    interrupt: Interrupt,
}

impl Runner {
    pub fn run(
        &mut self,
        call: &Call<'_>,
        trace: Option<TraceOptions>,
        out: &mut Output,
    ) -> Result<Outcome, Failure> {
        let outcome = self.interrupt.catching(|watch| {
            let budget = Budget { watch: Some(watch), ..self.options.limits.budget() };
            match trace {
                Some(trace) => trace.write(call, &mut self.oracles, budget, out),
                None => {
                    Ok(with_running_cost(budget, |budget| call.run(&mut self.oracles, budget))?)
                }
            }
        })?;
        if trace.is_some() {
            writeln!(out)?;
        }
        out.flush()?;
        self.options.cut_offs.check(call.program(), &outcome)?;
        Ok(outcome)
    }

    pub fn print(
        &self,
        usual: Notation,
        outcome: &Outcome,
        ty: &str,
        out: &mut Output,
    ) -> io::Result<()> {
        self.options.answer.print_with(usual, outcome, &format!(" : {ty}"), out)
    }
}

impl Session {
    pub fn start(mut options: Repl, language: Language) -> Result<Session, Failure> {
        let interrupt = Interrupt::install()?;
        options.oracles.interrupt = Some(interrupt.flag());
        let oracles = options.oracles.load()?.start();
        let definitions = Definitions::new(!options.no_std, print_reports);
        let ml = (language == Language::Sml).then(|| MlDefinitions::new(print_reports));
        Ok(Session { runner: Runner { options, oracles, interrupt }, definitions, ml })
    }

    fn language(&self) -> Language {
        if self.ml.is_some() { Language::Sml } else { Language::Atr }
    }

    pub fn load(&mut self, file: &Path, out: &mut Output) -> Result<(), Failure> {
        if let Some(definitions) = &mut self.ml {
            let input = definitions.file(file)?;
            return ml::enter(definitions, &mut self.runner, input, None, out);
        }
        let defined = self.definitions.load(file)?;
        self.announce(&defined, out)
    }

    pub fn interrupt_flag(&self) -> Arc<AtomicBool> {
        self.runner.interrupt.flag()
    }

    pub fn completion(&mut self) -> Completion {
        let names = match &mut self.ml {
            Some(definitions) => definitions.names(),
            None => self.definitions.names().map(Into::into).collect(),
        };
        let keywords = keywords(self.language()).iter().map(|&keyword| keyword.to_owned());
        let oracles = self.definitions.oracles().map(Into::into).collect();
        Completion { names: keywords.chain(names).collect(), oracles, ..Completion::default() }
    }

    pub fn obey(&mut self, command: Command, text: &str, out: &mut Output) -> Result<(), Failure> {
        match command {
            Command::Enter | Command::Type | Command::Bound | Command::Trace
                if let Some(definitions) = &mut self.ml =>
            {
                ml::obey(definitions, &mut self.runner, (command, text), out)?;
            }
            Command::Enter => match Grammar::of(text) {
                Some(Grammar::Declarations) => {
                    let defined = self.definitions.declare(text)?;
                    self.announce(&defined, out)?;
                }
                Some(Grammar::Expression) => self.evaluate(text, None, out)?,
                None => {}
            },
            Command::Type => {
                let expression = self.definitions.expression(text)?;
                expression.signature().map(|shapes| writeln!(out, "{shapes}")).transpose()?;
                writeln!(out, "{}", expression.ty())?;
            }
            Command::Bound => self.bound(text, out)?,
            Command::Trace => self.evaluate(text, Some(TraceOptions::default()), out)?,
            Command::Load => self.load(completion::path(text).as_ref(), out)?,
            Command::Oracle => {
                let binding =
                    Binding::parse(binding(text).as_ref()).map_err(Failure::wrong_call)?;
                let answerer = self.runner.options.oracles.source(&binding)?.answerer();
                self.runner.oracles.bind_bounded(&binding.name, answerer);
            }
            Command::As => {
                let text = unquoted(text).to_lowercase();
                let notation = (text != "auto").then(|| text.parse()).transpose();
                self.runner.options.answer.notation = notation.map_err(Failure::wrong_call)?;
            }
            Command::Help => writeln!(out, "{}", command::help(self.language()))?,
            Command::Quit => {}
        }
        Ok(())
    }

    fn announce(&self, defined: &[Defined], out: &mut Output) -> Result<(), Failure> {
        for Defined { name, description, is_oracle } in defined {
            writeln!(out, "{name} : {description}")?;
            if *is_oracle && !self.runner.oracles.is_bound(name) {
                out.flush()?;
                remark(format_args!("note: {}", how_to_bind(name)));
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
        let expression = self.definitions.expression(text)?;
        let description = expression.description();
        if !expression.ty().is_word() {
            if trace.is_some() {
                return Err(Failure::wrong_call(format!(
                    "this is a function of type {description}; give it its arguments to trace it"
                )));
            }
            self.definitions.remember_function(expression);
            return Ok(writeln!(out, "<function> : {description}")?);
        }
        let call = Call::new(&expression.program, expression.id, Vec::new())?;
        let outcome = self.runner.run(&call, trace, out)?;
        let shape = expression.signature().map(|shapes| Notation::Shape(shapes.result.clone()));
        self.runner.print(shape.unwrap_or_default(), &outcome, &description, out)?;
        self.definitions.remember_word(&expression, outcome.value);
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
        Ok(write!(out, "{}", Complexities::new(&program, None).natural(id)?)?)
    }
}

/// `NAME=SOURCE`, with a table's path as Tab writes it. A command is left to the shell.
fn binding(text: &str) -> String {
    match unquoted(text).split_once('=') {
        Some((name, source)) if !unquoted(source.trim()).starts_with("exec:") => {
            format!("{}={}", name.trim(), completion::path(source.trim()))
        }
        Some((name, command)) => format!("{}={}", name.trim(), unquoted(command.trim())),
        None => text.to_owned(),
    }
}

/// Quotes are not needed here, but come by habit from `import` and the shell.
fn unquoted(text: &str) -> &str {
    let inside = |quote| text.strip_prefix(quote)?.strip_suffix(quote);
    inside('"').or_else(|| inside('\'')).unwrap_or(text)
}
