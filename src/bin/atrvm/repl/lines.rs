//! Lines, from a person at a terminal or from a pipe.

use std::collections::VecDeque;
use std::io::{self, BufRead, IsTerminal, Read};
use std::path::PathBuf;
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;
use std::{env, thread};

use atr_host::Failure;
use atr_vm::limits;
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{Behavior, CompletionType, Config, Editor};

use super::completion::Completion;

const HISTORY_ENTRIES: usize = 1_000;

/// How long a pipe has to show its next line. A script has it ready; a program that waits for our
/// answer does not.
const LOOKAHEAD: Duration = Duration::from_millis(50);

pub struct Lines {
    source: Source,
    /// Lines that came together, as in a paste, or that were looked at.
    ready: VecDeque<Line>,
}

enum Source {
    Terminal(Box<Editor<Completion, FileHistory>>),
    Pipe(Receiver<Line>),
}

pub enum Line {
    Text(String),
    /// Ctrl-C at the prompt.
    Cancelled,
    Failed(Failure),
    End,
}

impl Lines {
    pub fn open() -> Result<Lines, Failure> {
        let source = if io::stdin().is_terminal() {
            Source::Terminal(editor().map_err(unreadable)?.into())
        } else {
            let (read, lines) = mpsc::sync_channel(1);
            let reader = move || while read.send(piped_line()).is_ok() {};
            thread::Builder::new().spawn(reader).map_err(unreadable)?;
            Source::Pipe(lines)
        };
        Ok(Lines { source, ready: VecDeque::new() })
    }

    pub fn is_terminal(&self) -> bool {
        matches!(self.source, Source::Terminal(_))
    }

    /// Sets the names that Tab completes.
    pub fn offer<'n>(&mut self, names: impl Iterator<Item = &'n str>) {
        if let Source::Terminal(editor) = &mut self.source {
            editor.set_helper(Some(Completion { names: names.map(Into::into).collect() }));
        }
    }

    pub fn next(&mut self, prompt: &str) -> Line {
        if let Some(line) = self.ready.pop_front() {
            return line;
        }
        match &mut self.source {
            Source::Pipe(lines) => lines.recv().unwrap_or(Line::End),
            Source::Terminal(editor) => match editor.readline(prompt) {
                Ok(text) => {
                    self.ready.extend(text.split('\n').map(|line| Line::Text(line.into())));
                    self.next(prompt)
                }
                Err(ReadlineError::Interrupted) => Line::Cancelled,
                Err(ReadlineError::Eof) => Line::End,
                Err(cause) => Line::Failed(unreadable(cause)),
            },
        }
    }

    /// The next line, if it has already been written.
    pub fn peek(&mut self) -> Option<&str> {
        if let (Source::Pipe(lines), true) = (&self.source, self.ready.is_empty()) {
            self.ready.extend(lines.recv_timeout(LOOKAHEAD));
        }
        match self.ready.front() {
            Some(Line::Text(text)) => Some(text),
            _ => None,
        }
    }

    /// Adds an input to the history. One that cannot be saved is no reason to stop.
    pub fn remember(&mut self, input: &str) {
        if let Source::Terminal(editor) = &mut self.source {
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

fn history_file() -> Option<PathBuf> {
    Some(env::home_dir()?.join(".atr_history"))
}

fn piped_line() -> Line {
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
