//! Runs `atrc` and `atrvm` as a user would, in a scratch directory.
//!
//! ```ignore
//! let scratch = Scratch::with("p.atr", "val main = c0 ε");
//! assert_eq!(scratch.atrvm(["run", "p.atr"]).success(), "0b0\ncost 2\n");
//! scratch.atrc(["check", "missing.atr"]).fails(1, "cannot read missing.atr");
//! ```

#![allow(dead_code, reason = "each test binary uses a part")]

#[cfg(unix)]
mod terminal;

use std::ffi::{OsStr, OsString};
use std::io::{self, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fmt, fs, thread};

use tempfile::TempDir;

pub const ATRC: &str = env!("CARGO_BIN_EXE_atrc");
pub const ATRVM: &str = env!("CARGO_BIN_EXE_atrvm");

/// A path within the repository.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The seeds of a property test. `ATR_SEED` sets the first, and `ATR_CASES` how many there are.
pub fn seeds(usual_count: u64) -> Range<u64> {
    let setting = |name| env::var(name).ok().map(|text| text.parse::<u64>().expect(name));
    let first = setting("ATR_SEED").unwrap_or(0);
    first..first + setting("ATR_CASES").unwrap_or(usual_count)
}

/// `PATH`, with both programs first.
fn search_path() -> OsString {
    let programs = Path::new(ATRC).parent().unwrap().to_owned();
    let inherited = env::var_os("PATH").unwrap_or_default();
    env::join_paths([programs].into_iter().chain(env::split_paths(&inherited))).unwrap()
}

/// Whether `command` needs Python and there is none. If so, this says that it is skipped.
pub fn skips_for_python(command: &str) -> bool {
    let has_python =
        || Command::new("python3").arg("-V").output().is_ok_and(|ran| ran.status.success());
    let skips = command.contains("python3") && !has_python();
    if skips {
        // The test harness would hide what `eprintln!` writes.
        let _ = writeln!(io::stderr(), "skipped, as there is no python3: {command}");
    }
    skips
}

/// A working directory, which is removed when this is dropped.
pub struct Scratch(TempDir);

impl Scratch {
    pub fn new() -> Self {
        Scratch(TempDir::new().unwrap())
    }

    /// A directory that holds one file.
    pub fn with(name: impl AsRef<Path>, contents: impl AsRef<[u8]>) -> Self {
        let scratch = Scratch::new();
        scratch.write(name, contents);
        scratch
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    /// Writes a file, and any directories above it.
    pub fn write(&self, name: impl AsRef<Path>, contents: impl AsRef<[u8]>) -> &Self {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
        self
    }

    pub fn read(&self, name: impl AsRef<Path>) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn read_text(&self, name: impl AsRef<Path>) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    /// Copies a file or directory of the repository to the same relative path here.
    pub fn copy(&self, path: &str) -> &Self {
        let Ok(entries) = fs::read_dir(repository(path)) else {
            return self.write(path, fs::read(repository(path)).unwrap());
        };
        for entry in entries {
            self.copy(&format!("{path}/{}", entry.unwrap().file_name().display()));
        }
        self
    }

    /// A command that runs here, without colour, and with both programs on its `PATH`.
    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(&self.0).env("PATH", search_path());
        command.env_remove("CLICOLOR_FORCE").env_remove("NO_COLOR");
        command
    }

    pub fn atrc(&self, arguments: impl IntoIterator<Item: AsRef<OsStr>>) -> Finished {
        run(self.command(ATRC).args(arguments), "")
    }

    pub fn atrvm(&self, arguments: impl IntoIterator<Item: AsRef<OsStr>>) -> Finished {
        run(self.command(ATRVM).args(arguments), "")
    }

    /// Runs a line with `sh`.
    pub fn shell(&self, line: &str) -> Finished {
        run(self.command("sh").args(["-c", line]), "")
    }
}

/// Runs a command to its end, with `input` as its standard input.
pub fn run(command: &mut Command, input: impl AsRef<[u8]>) -> Finished {
    let piped = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = piped.spawn().unwrap();
    let (mut stdin, input) = (child.stdin.take().unwrap(), input.as_ref());
    let output = thread::scope(|scope| {
        // The command may exit without reading all of it.
        scope.spawn(move || stdin.write_all(input));
        child.wait_with_output().unwrap()
    });
    Finished {
        status: output.status.code(),
        stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
        stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
    }
}

/// What a command did.
#[derive(Debug, PartialEq, Eq)]
pub struct Finished {
    /// `None` if a signal ended it.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Finished {
    /// The standard output of a command that must have succeeded.
    #[track_caller]
    pub fn success(self) -> String {
        assert_eq!(self.status, Some(0), "{self}");
        self.stdout
    }

    #[track_caller]
    pub fn json(self) -> serde_json::Value {
        serde_json::from_str(&self.success()).unwrap()
    }

    /// The standard error of a command that must have exited with `status`, and said `message`.
    #[track_caller]
    pub fn fails(self, status: i32, message: &str) -> String {
        assert_eq!(self.status, Some(status), "{self}");
        assert!(self.stderr.contains(message), "expected {message:?} in\n{self}");
        self.stderr
    }
}

/// Both streams and a failing status, for snapshots.
impl fmt::Display for Finished {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.stdout, self.stderr)?;
        match self.status {
            Some(0) => Ok(()),
            Some(status) => writeln!(f, "[exit {status}]"),
            None => writeln!(f, "[ended by a signal]"),
        }
    }
}
