//! Lines, from a person at a terminal or from a pipe.

use std::collections::VecDeque;
use std::io::{self, BufRead, IsTerminal, Read, Write};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;
use std::{env, thread};

use atr_host::Failure;
use atr_vm::limits;
use rustyline::error::{ReadlineError, Signal};
use rustyline::history::FileHistory;
use rustyline::{Behavior, CompletionType, Config, Editor};

use super::completion::Completion;
use crate::common::print_failure;

const HISTORY_ENTRIES: usize = 1_000;

/// Terminals that cannot move the cursor. The line editor would prompt on standard output there.
const DUMB_TERMINALS: [&str; 3] = ["dumb", "cons25", "emacs"];

/// How long a pipe has to show its next line. A script has it ready; a program that waits for our
/// answer does not.
const LOOKAHEAD: Duration = Duration::from_millis(50);

pub struct Lines {
    source: Source,
    /// Lines that came together, as in a paste, or that were looked at.
    ready: VecDeque<Line>,
}

enum Source {
    Editor(Box<Editor<Completion, FileHistory>>),
    /// The terminal itself edits the line, and Ctrl-C comes as a signal that sets the flag.
    DumbTerminal(Receiver<Line>, Arc<AtomicBool>),
    Pipe(Receiver<Line>),
}

pub enum Line {
    Text(String),
    /// The input so far is dropped, as by Ctrl-C at the prompt.
    Cancelled,
    Failed(Failure),
    End,
}

impl Lines {
    pub fn open(interrupt: Arc<AtomicBool>) -> Result<Lines, Failure> {
        let term = env::var("TERM").unwrap_or_default().to_lowercase();
        let source = if !io::stdin().is_terminal() {
            Source::Pipe(read_in_background()?)
        } else if DUMB_TERMINALS.contains(&term.as_str()) {
            Source::DumbTerminal(read_in_background()?, interrupt)
        } else {
            Source::Editor(editor().map_err(unreadable)?.into())
        };
        Ok(Lines { source, ready: VecDeque::new() })
    }

    pub fn is_terminal(&self) -> bool {
        !matches!(self.source, Source::Pipe(_))
    }

    /// Sets what Tab completes.
    pub fn offer(&mut self, completion: impl FnOnce() -> Completion) {
        if let Source::Editor(editor) = &mut self.source {
            editor.set_helper(Some(completion()));
        }
    }

    pub fn next(&mut self, prompt: &str) -> Line {
        if let Some(line) = self.ready.pop_front() {
            return line;
        }
        match &mut self.source {
            Source::Pipe(lines) => lines.recv().unwrap_or(Line::End),
            Source::DumbTerminal(lines, interrupt) => {
                self.ready.extend(prompted_lines(prompt, lines, interrupt));
                self.next(prompt)
            }
            Source::Editor(editor) => match edited_line(editor, prompt) {
                Ok(text) => {
                    self.ready.extend(text.split('\n').map(|line| Line::Text(line.into())));
                    self.next(prompt)
                }
                Err(ReadlineError::Interrupted | ReadlineError::Signal(_)) => Line::Cancelled,
                Err(ReadlineError::Eof) => Line::End,
                Err(ReadlineError::Io(cause)) if cause.kind() == io::ErrorKind::InvalidData => {
                    print_failure(&Failure::faulty(
                        "the terminal sent a byte that is not UTF-8, so the input before it is dropped",
                    ));
                    Line::Cancelled
                }
                Err(cause) => Line::Failed(unreadable(cause)),
            },
        }
    }

    /// The next line, if it has already been written.
    pub fn peek(&mut self) -> Option<&str> {
        if let Source::Pipe(lines) | Source::DumbTerminal(lines, _) = &self.source
            && self.ready.is_empty()
        {
            self.ready.extend(lines.recv_timeout(LOOKAHEAD));
        }
        match self.ready.front() {
            Some(Line::Text(text)) => Some(text),
            _ => None,
        }
    }

    /// Adds an input to the history. One that cannot be saved is no reason to stop.
    pub fn remember(&mut self, input: &str) {
        if let Source::Editor(editor) = &mut self.source {
            let _ = editor.add_history_entry(input);
            let _ = history_file().map(|file| editor.append_history(&file));
        }
    }
}

fn editor() -> rustyline::Result<Editor<Completion, FileHistory>> {
    let config = Config::builder().behavior(Behavior::PreferTerm);
    let config = config.completion_type(CompletionType::List).max_history_size(HISTORY_ENTRIES)?;
    let mut editor = Editor::with_config(config.build())?;
    // There is none the first time.
    let _ = history_file().map(|file| editor.load_history(&file));
    Ok(editor)
}

/// The editor gives up if the terminal is resized while it waits for one raw key, as after Ctrl-V. It
/// then starts again with what was typed.
fn edited_line(
    editor: &mut Editor<Completion, FileHistory>,
    prompt: &str,
) -> rustyline::Result<String> {
    let (mut typed, mut cursor) = (String::new(), 0);
    loop {
        match editor.readline_with_initial(prompt, typed.split_at(cursor)) {
            Err(ReadlineError::Signal(Signal::Resize)) => {}
            finished => return finished,
        }
        (typed, cursor) = editor.helper().map(|helper| helper.drawn.take()).unwrap_or_default();
    }
}

fn history_file() -> Option<PathBuf> {
    Some(env::home_dir()?.join(".atr_history"))
}

/// With a thread to read them, a wait for lines can be cut short.
fn read_in_background() -> Result<Receiver<Line>, Failure> {
    let (read, lines) = mpsc::sync_channel(1);
    let reader = move || while read.send(plain_line()).is_ok() {};
    thread::Builder::new().spawn(reader).map_err(unreadable)?;
    Ok(lines)
}

/// Waits for a line or for Ctrl-C. A line typed just after Ctrl-C is the start of the next input.
fn prompted_lines(prompt: &str, lines: &Receiver<Line>, interrupt: &AtomicBool) -> Vec<Line> {
    // A prompt that cannot be shown is no reason to stop.
    let show = |text: &str| {
        let _ = if io::stdout().is_terminal() {
            write!(io::stdout(), "{text}").and_then(|()| io::stdout().flush())
        } else {
            write!(io::stderr(), "{text}")
        };
    };
    interrupt.store(false, Relaxed);
    show(prompt);
    loop {
        let line = match lines.recv_timeout(LOOKAHEAD) {
            Err(RecvTimeoutError::Timeout) => None,
            line => Some(line.unwrap_or(Line::End)),
        };
        if interrupt.swap(false, Relaxed) {
            show("\n");
            return [Line::Cancelled].into_iter().chain(line).collect();
        }
        if let Some(line) = line {
            return vec![line];
        }
    }
}

fn plain_line() -> Line {
    let mut bytes = Vec::new();
    match io::stdin().lock().take(limits::SOURCE_BYTES as u64 + 1).read_until(b'\n', &mut bytes) {
        Ok(0) => Line::End,
        Ok(_) => {
            let text = String::from_utf8_lossy(&bytes);
            Line::Text(text.trim_start_matches('\u{FEFF}').trim_end_matches(['\r', '\n']).into())
        }
        Err(cause) => Line::Failed(unreadable(cause)),
    }
}

fn unreadable(cause: impl std::fmt::Display) -> Failure {
    Failure::faulty(format!("cannot read standard input: {cause}"))
}
