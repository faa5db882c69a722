//! Oracles from outside the process: tables in files, and other programs.

mod family;
mod process;
mod table;

use std::ffi::OsString;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use atr_vm::{Answerer, Word};

use process::{Fault, Process};
pub use table::Table;

/// Where an oracle's answers come from.
#[derive(Clone, Debug)]
pub enum OracleSource {
    Table(Arc<Table>),
    Exec(Exec),
}

/// A program that answers questions, a line for a line.
#[derive(Clone, Debug)]
pub struct Exec {
    /// For the system's shell.
    pub command: OsString,
    /// The longest wait for one answer.
    pub timeout: Duration,
    /// Ends the wait early once it is set.
    pub interrupt: Option<Arc<AtomicBool>>,
}

impl OracleSource {
    /// Answerers share a table. Each runs its own copy of a program, from its first question until
    /// it fails or is dropped.
    pub fn answerer(&self) -> Answerer<'static> {
        match self.clone() {
            OracleSource::Table(table) => Box::new(move |question| table.answer(question)),
            OracleSource::Exec(exec) => {
                let mut running = None;
                Box::new(move |question| {
                    let answer = exec.ask(&mut running, question);
                    answer.map_err(|fault| format!("`{}` {fault}", exec.command.display()))
                })
            }
        }
    }
}

impl Exec {
    /// After a fault the process is dropped, as its next line could be a late answer.
    fn ask(&self, running: &mut Option<Process>, question: &[Word]) -> Result<Word, Fault> {
        let mut process = running.take().map_or_else(|| Process::start(self), Ok)?;
        let answer = process.ask(question, self)?;
        *running = Some(process);
        Ok(answer)
    }
}
