//! The line protocol. A question is its words' bits, with commas between; an answer is bits.
//!
//! Each pipe has a thread, so a program that never reads or never writes cannot hold up the clock.

use std::ffi::OsString;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{ChildStdin, ChildStdout, ExitStatus};
use std::sync::atomic::Ordering;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender, SyncSender};
use std::thread;
use std::time::{Duration, Instant};

use atr_vm::{Word, limits};

use super::Exec;
use super::family::Family;

/// How long a program has to exit by itself once either pipe is closed.
const GRACE: Duration = Duration::from_secs(1);

/// The time between two looks at the clock, the interrupt and the program's status.
const POLL: Duration = Duration::from_millis(50);

/// What a program did in place of answering.
#[derive(Debug, thiserror::Error)]
pub(super) enum Fault {
    #[error("could not be run: {0}")]
    Io(#[from] io::Error),
    #[error("ended without an answer ({0})")]
    Ended(ExitStatus),
    #[error("closed its output without an answer")]
    Closed,
    #[error(
        "gave no answer within {} s; it must end each answer with a line break and flush its output, and --oracle-timeout gives it longer",
        .0.as_secs_f64()
    )]
    Silent(Duration),
    #[error("printed {0:?}, where an answer is a line of 0s and 1s")]
    NotBits(String),
    #[error("printed more than one line for a question")]
    Surplus,
    #[error("printed an answer over the limit of {} bits", limits::WORD_BITS)]
    TooLong,
    #[error("was interrupted")]
    Interrupted,
}

/// A running program.
pub(super) struct Process {
    command: OsString,
    /// Dropping this closes the program's input.
    questions: Option<Sender<String>>,
    answers: Receiver<Result<Word, Fault>>,
    /// Whether it has answered its latest question.
    idle: bool,
    family: Family,
}

impl Process {
    pub fn start(exec: &Exec) -> Result<Process, Fault> {
        let (family, input, output) = Family::start(&exec.command)?;
        let (questions, to_write) = mpsc::channel();
        // With no room in the channel, a program that floods fills its pipe and blocks.
        let (read, answers) = mpsc::sync_channel(0);
        thread::Builder::new().spawn(move || write_questions(to_write, input))?;
        thread::Builder::new().spawn(move || read_answers(output, &read))?;
        let command = exec.command.clone();
        Ok(Process { command, questions: Some(questions), answers, idle: false, family })
    }

    pub fn ask(&mut self, question: &[Word], exec: &Exec) -> Result<Word, Fault> {
        if std::mem::take(&mut self.idle) {
            match self.answers.try_recv() {
                Ok(Ok(_)) => return Err(Fault::Surplus),
                Ok(Err(fault)) => return Err(fault),
                Err(_) => {}
            }
        }
        let words: Vec<String> = question.iter().map(Word::to_string).collect();
        // If the program has stopped reading, its output or its exit tells more than this would.
        let _ = self.questions.as_ref().map(|questions| questions.send(words.join(",") + "\n"));
        let answer = self.await_answer(exec)?;
        self.idle = true;
        Ok(answer)
    }

    fn await_answer(&mut self, exec: &Exec) -> Result<Word, Fault> {
        let start = Instant::now();
        loop {
            match self.answers.recv_timeout(POLL.min(exec.timeout)) {
                Ok(answer) => return answer,
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(self.family.wait(GRACE).map_or(Fault::Closed, Fault::Ended));
                }
                Err(RecvTimeoutError::Timeout) => {}
            }
            if exec.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
                return Err(Fault::Interrupted);
            }
            // A program that it started may hold the output open after it has failed.
            if let Some(status) = self.family.wait(Duration::ZERO)
                && (!status.success() || start.elapsed() >= exec.timeout)
            {
                return self.answers.recv_timeout(POLL).unwrap_or(Err(Fault::Ended(status)));
            }
            if start.elapsed() >= exec.timeout {
                return Err(Fault::Silent(exec.timeout));
            }
        }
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
        if let Ok(Ok(_) | Err(Fault::Surplus)) = self.answers.recv_timeout(POLL) {
            let doubt =
                "printed more lines than it was asked for, so its answers may be out of step";
            let _ = writeln!(io::stderr(), "warning: `{}` {doubt}", self.command.display());
        }
    }
}

fn write_questions(questions: Receiver<String>, mut input: ChildStdin) -> io::Result<()> {
    questions.into_iter().try_for_each(|line| input.write_all(line.as_bytes()))
}

fn read_answers(output: ChildStdout, answers: &SyncSender<Result<Word, Fault>>) {
    let mut output = BufReader::new(output);
    while let Some(answer) = read_answer(&mut output).transpose() {
        if answers.send(answer).is_err() {
            return;
        }
    }
}

/// The next line, if the output has one. It is judged as it arrives, as it may never end.
fn read_answer(output: &mut BufReader<impl Read>) -> Result<Option<Word>, Fault> {
    let mut line = Vec::new();
    while !line.ends_with(b"\n") {
        let (judged, mut arrived) = (line.len(), output.fill_buf()?);
        // A last line without its break may be half of an answer.
        if arrived.is_empty() {
            return Ok(None);
        }
        let taken = arrived.read_until(b'\n', &mut line)?;
        output.consume(taken);
        if !line[judged..].iter().all(|byte| b"01 \t\r\n".contains(byte)) {
            return Err(not_bits(&line));
        }
        if line.len() > limits::WORD_BITS + "\r\n".len() {
            return Err(Fault::TooLong);
        }
    }
    let bits = String::from_utf8_lossy(line.trim_ascii());
    let answer = bits.parse().map_err(|_| not_bits(&line))?;
    if output.buffer().is_empty() { Ok(Some(answer)) } else { Err(Fault::Surplus) }
}

fn not_bits(line: &[u8]) -> Fault {
    const SHOWN: usize = 80;
    let line = line.trim_ascii();
    let start = String::from_utf8_lossy(&line[..line.len().min(SHOWN)]);
    Fault::NotBits(if line.len() > SHOWN { format!("{start}…") } else { start.into_owned() })
}
