//! A program that answers questions, and the waiting for it.
//!
//! Each pipe has a thread, so a program that never reads or never writes cannot hold up the clock.

use std::ffi::OsString;
use std::io::{self, BufRead, BufReader, BufWriter, Write};
use std::process::{ChildStdin, ChildStdout};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, SyncSender};
use std::thread;
use std::time::Duration;

use atr_vm::Word;

use super::family::Family;
use super::patience::{POLL, Patience};
use super::protocol::{Fault, read_answer, write_question};

/// How long a program has to exit by itself once either pipe is closed.
const GRACE: Duration = Duration::from_secs(1);

/// The most output that is read ahead of the run.
const PIECE_BYTES: usize = 8 << 10;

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

impl Exec {
    /// Takes a question and the most bits that its answer may have. The program runs from the first
    /// question until this is dropped, or until a fault, as its next line could be a late answer.
    pub fn oracle(self) -> impl FnMut(&[Word], usize) -> Result<Word, Fault> + Send {
        let mut running = None;
        move |question, most_bits| {
            let mut process = running.take().map_or_else(|| Process::start(self.clone()), Ok)?;
            let answer = process.ask(question, most_bits)?;
            running = Some(process);
            Ok(answer)
        }
    }
}

/// A running program.
struct Process {
    exec: Exec,
    /// Dropping this closes the program's input.
    questions: Option<Sender<Vec<Word>>>,
    output: Receiver<Vec<u8>>,
    /// Whether it has answered its latest question.
    idle: bool,
    family: Family,
}

impl Process {
    fn start(exec: Exec) -> Result<Process, Fault> {
        let (family, its_input, its_output) = Family::start(&exec.command)?;
        let (questions, to_write) = mpsc::channel();
        // With no room in the channel, a program that floods fills its pipe and blocks.
        let (read, output) = mpsc::sync_channel(0);
        thread::Builder::new().spawn(move || write_questions(to_write, its_input))?;
        thread::Builder::new().spawn(move || read_pieces(its_output, &read))?;
        Ok(Process { exec, questions: Some(questions), output, idle: false, family })
    }

    fn ask(&mut self, question: &[Word], most_bits: usize) -> Result<Word, Fault> {
        if std::mem::take(&mut self.idle) && self.output.try_recv().is_ok() {
            return Err(Fault::Surplus);
        }
        // If the program has stopped reading, its output or its exit tells more than this would.
        let _ = self.questions.as_ref().map(|questions| questions.send(question.to_vec()));
        let mut patience = Patience::new(self.exec.timeout);
        let answer = read_answer(most_bits, || self.await_output(&mut patience))?;
        self.idle = true;
        Ok(answer)
    }

    fn await_output(&mut self, patience: &mut Patience) -> Result<Vec<u8>, Fault> {
        let Exec { timeout, interrupt, .. } = &self.exec;
        while !patience.is_spent() {
            if interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
                return Err(Fault::Interrupted);
            }
            match self.output.recv_timeout(POLL.min(*timeout)) {
                Ok(piece) => return Ok(piece),
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(self.family.wait(GRACE).map_or(Fault::Closed, Fault::Ended));
                }
                Err(RecvTimeoutError::Timeout) => {}
            }
            match self.family.wait(Duration::ZERO) {
                // A program that it started may hold the output open after it has failed.
                Some(status) if !status.success() => {
                    return self.output.recv_timeout(POLL).or(Err(Fault::Ended(status)));
                }
                None if self.family.waits_for_terminal() => return Err(Fault::Terminal),
                _ => {}
            }
        }
        Err(self.family.wait(Duration::ZERO).map_or(Fault::Silent(*timeout), Fault::Ended))
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        if !self.idle {
            return;
        }
        self.questions = None;
        self.family.wait(GRACE);
        // Only now is it certain that no surplus line was taken for an answer.
        let mut last = self.output.recv_timeout(POLL).ok();
        let piece = || last.take().ok_or(Fault::Closed);
        if let Ok(_) | Err(Fault::Surplus | Fault::TooLong) = read_answer(PIECE_BYTES / 2, piece) {
            let doubt =
                "printed more lines than it was asked for, so its answers may be out of step";
            let _ = writeln!(io::stderr(), "warning: `{}` {doubt}", self.exec.command.display());
        }
    }
}

fn write_questions(questions: Receiver<Vec<Word>>, input: ChildStdin) -> io::Result<()> {
    let mut input = BufWriter::new(input);
    questions.into_iter().try_for_each(|question| write_question(&question, &mut input))
}

fn read_pieces(output: ChildStdout, pieces: &SyncSender<Vec<u8>>) {
    let mut output = BufReader::with_capacity(PIECE_BYTES, output);
    while let Ok(piece @ [_, ..]) = output.fill_buf() {
        let length = piece.len();
        if pieces.send(piece.to_vec()).is_err() {
            return;
        }
        output.consume(length);
    }
}
