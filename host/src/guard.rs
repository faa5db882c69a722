//! The rule that a command writes over no file that it reads, and puts no two outputs in one file.
//!
//! A command is a process, so the ledger of its files is the process's. Every read in this crate is
//! entered there, and every output of a command is a [`Destination`].

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, OnceLock, PoisonError};

use crate::Failure;
use crate::output::{Sink, unwritable, write_atomically, write_to};

/// It is not kept for an embedder, whose process may read files without end.
static LEDGER: OnceLock<Mutex<Ledger>> = OnceLock::new();

type Ledger = BTreeMap<Identity, Use>;

/// What a file is used for, and what the user called it.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Use {
    Input(PathBuf),
    Output(PathBuf),
}

/// Starts the ledger. A command calls this before it reads anything.
pub fn guard_inputs() {
    LEDGER.get_or_init(Mutex::default);
}

/// Keeps outputs off a file that is read. `-` is standard input.
pub fn note_input(path: &Path) {
    let file = if path == "-" { Path::new("/dev/stdin") } else { path };
    // A terminal or a pipe loses nothing by being written to.
    if LEDGER.get().is_some() && file.is_file() {
        enter(Identity::of(file), Use::Input(path.into()));
    }
}

/// Where one output of a command goes.
#[derive(Debug)]
pub struct Destination(PathBuf);

impl Destination {
    /// Fails if `path` cannot be written, or is an input or another output under whatever name. `-`
    /// is standard output. Claim after reading and before working, so that no long run is wasted.
    pub fn claim(path: impl Into<PathBuf>) -> Result<Destination, Failure> {
        let destination = Destination(path.into());
        let earlier = enter(destination.identity()?, Use::Output(destination.0.clone()));
        earlier.map_or(Ok(()), |earlier| Err(destination.clash(&earlier)))?;
        Ok(destination)
    }

    /// Whether the user wrote `-`.
    pub fn is_standard_output(&self) -> bool {
        self.0 == Path::new("-")
    }

    /// Writes the output whole. Flush any buffer over standard output first.
    pub fn write(&self, contents: &[u8]) -> Result<(), Failure> {
        // The file may have been read since, or made under a name that differs only in case.
        let own = Use::Output(self.0.clone());
        if let Some(other) = enter(self.identity()?, own.clone()).filter(|other| *other != own) {
            return Err(self.clash(&other));
        }
        if self.is_standard_output() {
            return Ok(write_to(io::stdout(), contents)?);
        }
        write_atomically(&self.0, contents)?;
        enter(self.identity()?, own);
        Ok(())
    }

    fn identity(&self) -> Result<Identity, Failure> {
        let standard_output = Identity::of("/dev/stdout".as_ref());
        if self.is_standard_output() {
            return Ok(standard_output);
        }
        match Sink::at(&self.0).map_err(|cause| unwritable(&self.0, &cause))? {
            Sink::File(path) if Identity::of(&path) == standard_output => {
                Err(self.clash(&Use::Output("-".into())))
            }
            Sink::File(path) => Ok(Identity::of(&path)),
            _ if self.0.is_file() => Ok(Identity::of(&self.0)),
            // Two streams may well share one terminal.
            Sink::Stream(path) => Ok(Identity::Name(path)),
            Sink::StandardError => Ok(Identity::Name("/dev/stderr".into())),
            Sink::StandardOutput => Ok(standard_output),
        }
    }

    fn clash(&self, other: &Use) -> Failure {
        let named = |path: &Path, stream: &str| {
            if path == "-" { stream.to_owned() } else { path.display().to_string() }
        };
        let own = named(&self.0, "standard output");
        Failure::wrong_call(match other {
            Use::Input(path) => format!(
                "writing to {own} would overwrite the source file {}, which this command reads; give the output another name",
                named(path, "on standard input")
            ),
            Use::Output(path) => format!(
                "two outputs would go to one file, as {} and as {own}; they need different paths",
                named(path, "standard output")
            ),
        })
    }
}

/// Enters a use of a file, and returns the earlier one. An input stays an input.
fn enter(file: Identity, new: Use) -> Option<Use> {
    let mut ledger =
        LEDGER.get_or_init(Mutex::default).lock().unwrap_or_else(PoisonError::into_inner);
    match ledger.get(&file) {
        Some(earlier @ Use::Input(_)) => Some(earlier.clone()),
        _ => ledger.insert(file, new),
    }
}

/// The same for every name of one file.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Identity {
    #[cfg(unix)]
    Inode { device: u64, inode: u64 },
    /// A path without links, where the file does not exist or the system has no inodes.
    Name(PathBuf),
}

impl Identity {
    fn of(path: &Path) -> Identity {
        #[cfg(unix)]
        if let Ok(file) = path.metadata() {
            use std::os::unix::fs::MetadataExt;
            return Identity::Inode { device: file.dev(), inode: file.ino() };
        }
        Identity::Name(path.canonicalize().unwrap_or_else(|_| path.to_owned()))
    }
}
