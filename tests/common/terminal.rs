//! A command on a terminal, and a person who types at it.

use std::io::{Read, Write};
use std::process::Child;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use pty_process::blocking::{Command, Pty};

use super::Scratch;

/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Terminal {
    keyboard: Arc<Pty>,
    screen: Receiver<Vec<u8>>,
    /// What the terminal has shown and [`Terminal::expect`] has not passed.
    unread: Vec<u8>,
    shell: Child,
}

impl Scratch {
    /// Starts a line with `sh` on an `xterm` of 80 columns, with this directory as its home.
    pub fn terminal(&self, line: &str) -> Terminal {
        let (pty, pts) = pty_process::blocking::open().unwrap();
        pty.resize(pty_process::Size::new(24, 80)).unwrap();
        let command = Command::new("sh").args(["-c", line]).current_dir(self.path(""));
        let command = command.env("PATH", super::search_path()).env("HOME", self.path(""));
        let command = command.env("TERM", "xterm").env_remove("CLICOLOR_FORCE");
        let shell = command.env_remove("NO_COLOR").spawn(pts).unwrap();
        let (keyboard, (show, screen)) = (Arc::new(pty), mpsc::channel());
        let pty = keyboard.clone();
        thread::spawn(move || {
            let mut piece = [0; 4096];
            while let Ok(length @ 1..) = (&*pty).read(&mut piece) {
                let _ = show.send(piece[..length].to_vec());
            }
        });
        Terminal { keyboard, screen, unread: Vec::new(), shell }
    }
}

impl Terminal {
    pub fn send(&mut self, keys: impl AsRef<[u8]>) -> &mut Self {
        (&*self.keyboard).write_all(keys.as_ref()).unwrap();
        self
    }

    pub fn resize(&mut self, columns: u16) -> &mut Self {
        self.keyboard.resize(pty_process::Size::new(24, columns)).unwrap();
        self
    }

    /// Whether `text` is shown within a moment.
    pub fn soon_shows(&mut self, text: &str) -> bool {
        self.unread.extend(self.screen.recv_timeout(Duration::from_millis(50)).unwrap_or_default());
        self.shown().contains(text)
    }

    /// Waits until `text` is shown, and passes all up to its end.
    #[track_caller]
    pub fn expect(&mut self, text: &str) -> &mut Self {
        let deadline = Instant::now() + PATIENCE;
        loop {
            if let Some(at) = self.unread.windows(text.len()).position(|w| w == text.as_bytes()) {
                self.unread.drain(..at + text.len());
                return self;
            }
            assert!(self.read(deadline), "expected {text:?} in\n{}", self.shown());
        }
    }

    /// The rest of what is shown by a line that must end with this status.
    #[track_caller]
    pub fn exits(&mut self, status: i32) -> String {
        let deadline = Instant::now() + PATIENCE;
        while self.read(deadline) {}
        assert_eq!(self.shell.wait().unwrap().code(), Some(status), "{}", self.shown());
        self.shown()
    }

    /// Takes what is shown next, unless the terminal has closed.
    #[track_caller]
    fn read(&mut self, deadline: Instant) -> bool {
        match self.screen.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
            Ok(piece) => self.unread.extend(piece),
            Err(RecvTimeoutError::Disconnected) => return false,
            Err(RecvTimeoutError::Timeout) => panic!("it hangs after showing\n{}", self.shown()),
        }
        true
    }

    fn shown(&self) -> String {
        String::from_utf8_lossy(&self.unread).into_owned()
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.shell.kill();
        let _ = self.shell.wait();
    }
}
