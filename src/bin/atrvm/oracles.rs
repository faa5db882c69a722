//! `--oracle`: the only way that a program comes to read a table or to start another program.

use std::ffi::{OsStr, OsString};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use atr_compiler::closest_name;
use atr_host::{Exec, Failure, Fault, Table};
use atr_vm::{BoundedAnswerer, NoAnswer, Oracles};
use clap::builder::{OsStringValueParser, TypedValueParser};
use clap_lex::OsStrExt;

#[derive(clap::Args)]
pub struct OracleOptions {
    /// Bind an oracle or a function parameter: NAME=TABLE.json, or 'NAME=exec:COMMAND'
    #[arg(
        long = "oracle",
        value_name = "NAME=SOURCE",
        value_parser = OsStringValueParser::new().try_map(|text| Binding::parse(&text))
    )]
    bindings: Vec<Binding>,
    /// The longest wait for one answer from a program
    #[arg(long, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    oracle_timeout: Duration,
    /// Ends a wait for an answer once it is set.
    #[arg(skip)]
    pub interrupt: Option<Arc<AtomicBool>>,
}

#[derive(Clone)]
pub struct Binding {
    pub name: String,
    source: OsString,
}

impl Binding {
    pub fn parse(text: &OsStr) -> Result<Binding, &'static str> {
        let (name, source) = text.split_once("=").unwrap_or_default();
        let command = source.strip_prefix("exec:").unwrap_or(source);
        if name.is_empty() || command.to_string_lossy().trim().is_empty() {
            return Err("write NAME=TABLE.json or 'NAME=exec:COMMAND'");
        }
        Ok(Binding { name: name.to_string_lossy().into_owned(), source: source.to_owned() })
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|seconds: &f64| *seconds > 0.0);
    let seconds = seconds.ok_or("write a number above 0, such as 0.5 or 60")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

/// Where an oracle's answers come from.
#[derive(Clone)]
pub enum OracleSource {
    Table(Arc<Table>),
    Exec(Exec),
}

impl OracleSource {
    /// Answerers share a table, and each runs its own copy of a program.
    pub fn answerer(&self) -> BoundedAnswerer<'static> {
        match self.clone() {
            OracleSource::Table(table) => {
                Box::new(move |question, _| table.answer(question).map_err(NoAnswer::Failed))
            }
            OracleSource::Exec(exec) => {
                let (command, mut ask) = (exec.command.display().to_string(), exec.oracle());
                Box::new(move |question, most_bits| {
                    ask(question, most_bits).map_err(|fault| match fault {
                        Fault::TooLong => NoAnswer::TooLong,
                        Fault::Silent(_) => NoAnswer::Failed(format!(
                            "`{command}` {fault}, and --oracle-timeout gives it longer"
                        )),
                        _ => NoAnswer::Failed(format!("`{command}` {fault}")),
                    })
                })
            }
        }
    }
}

/// Oracles with their tables read. Threads can share them.
pub struct OracleSources(Vec<(String, OracleSource)>);

impl OracleSources {
    /// Oracles that have been asked nothing yet. Each such set runs its own copy of a program.
    pub fn start(&self) -> Oracles<'static> {
        let mut oracles = Oracles::default();
        self.0.iter().for_each(|(name, source)| oracles.bind_bounded(name, source.answerer()));
        oracles
    }
}

impl OracleOptions {
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.bindings.iter().map(|binding| binding.name.as_str())
    }

    pub fn binds(&self, name: &str) -> bool {
        self.names().any(|bound| bound == name)
    }

    /// Refuses a binding of any name but those that a run could ask, as it is probably misspelt.
    pub fn check_names(&self, usable: &[&str]) -> Result<(), Failure> {
        let Some(name) = self.names().find(|name| !usable.contains(name)) else { return Ok(()) };
        let hint = match closest_name(name, usable.iter().copied()).or(usable.first().copied()) {
            Some(near) => format!("; did you mean `{near}`?"),
            None => String::new(),
        };
        Err(Failure::wrong_call(format!(
            "--oracle binds `{name}`, which is no oracle of the program and no function parameter of the entry{hint}"
        )))
    }

    pub fn load(&self) -> Result<OracleSources, Failure> {
        let mut sources = Vec::new();
        for binding in &self.bindings {
            let name = &binding.name;
            if sources.iter().any(|(earlier, _)| earlier == name) {
                return Err(Failure::wrong_call(format!("--oracle binds `{name}` twice")));
            }
            sources.push((name.clone(), self.source(binding)?));
        }
        Ok(OracleSources(sources))
    }

    pub fn source(&self, Binding { name, source }: &Binding) -> Result<OracleSource, Failure> {
        if let Some(command) = source.strip_prefix("exec:") {
            // The command may read any file that it names, such as its script.
            let words = command.to_string_lossy();
            let words = words.split(|c: char| c.is_whitespace() || "'\"<>|;&()".contains(c));
            words.map(Path::new).filter(|path| path.is_file()).for_each(atr_host::note_input);
            let (timeout, interrupt) = (self.oracle_timeout, self.interrupt.clone());
            return Ok(OracleSource::Exec(Exec { command: command.into(), timeout, interrupt }));
        }
        let table = Table::read(Path::new(source)).map_err(|failure| {
            Failure::Message(failure.status(), format!("oracle `{name}`: {failure}"))
        })?;
        Ok(OracleSource::Table(Arc::new(table)))
    }
}
