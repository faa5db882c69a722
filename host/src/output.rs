//! Writing a file whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::Failure;

/// Links in a row that are followed, as on Linux.
const MOST_LINKS: usize = 40;

/// Replaces a file in one step, so that a failure leaves the earlier contents whole. A link stays a
/// link, and a stream, a device or a pipe is written to, never replaced.
pub fn write_atomically(path: &Path, contents: &[u8]) -> Result<(), Failure> {
    let written = match Sink::at(path) {
        Ok(Sink::StandardOutput) => return Ok(write_to(io::stdout(), contents)?),
        Ok(Sink::StandardError) => write_to(io::stderr(), contents),
        Ok(Sink::Stream(path)) => {
            File::options().append(true).open(path).and_then(|file| write_to(file, contents))
        }
        Ok(Sink::File(path)) => replace(&path, contents),
        Err(cause) => Err(cause),
    };
    written.map_err(|cause| unwritable(path, &cause))
}

pub(crate) fn unwritable(path: &Path, cause: &io::Error) -> Failure {
    Failure::faulty(format!("cannot write {}: {cause}", path.display()))
}

/// What a path leads to, for writing.
pub(crate) enum Sink {
    StandardOutput,
    StandardError,
    /// A device, a pipe, or a file that is named by an open descriptor.
    Stream(PathBuf),
    /// A regular file, by a path without links. It need not exist yet.
    File(PathBuf),
}

impl Sink {
    /// Follows links one at a time, since the last may dangle, and since `/dev/stdout` means the
    /// stream and not the file behind it.
    pub fn at(path: &Path) -> io::Result<Sink> {
        let mut path = path.to_owned();
        for _ in 0..MOST_LINKS {
            let ends_as_directory = path.to_string_lossy().ends_with(std::path::is_separator);
            let name = path.file_name().filter(|_| !ends_as_directory && !path.is_dir());
            let name = name.ok_or(io::ErrorKind::IsADirectory)?;
            let directory = path.parent().filter(|parent| *parent != "").unwrap_or(".".as_ref());
            if !directory.is_dir() {
                return Err(io::Error::new(io::ErrorKind::NotFound, "no such directory"));
            }
            let directory = directory.canonicalize()?;
            let whole = directory.join(name);
            if Path::new("/dev/fd").canonicalize().is_ok_and(|ours| ours == directory) {
                return Ok(match name.to_str() {
                    Some("1") => Sink::StandardOutput,
                    Some("2") => Sink::StandardError,
                    _ => Sink::Stream(whole),
                });
            }
            match fs::read_link(&whole) {
                Ok(target) if !directory.starts_with("/proc") => path = directory.join(target),
                Err(_) if whole.is_file() || !whole.exists() => return Ok(Sink::File(whole)),
                _ => return Ok(Sink::Stream(whole)),
            }
        }
        Err(io::Error::other("its links lead in a circle"))
    }
}

pub(crate) fn write_to(mut stream: impl Write, contents: &[u8]) -> io::Result<()> {
    stream.write_all(contents)?;
    stream.flush()
}

fn replace(path: &Path, contents: &[u8]) -> io::Result<()> {
    let directory = path.parent().expect("a sink's path is absolute");
    let mut draft = tempfile::Builder::new().make_in(directory, |draft| File::create_new(draft))?;
    let file = draft.as_file_mut();
    file.write_all(contents)?;
    if let Ok(earlier) = fs::metadata(path) {
        file.set_permissions(earlier.permissions())?;
    }
    file.sync_data()?;
    draft.persist(path).map(drop).map_err(|failed| failed.error)
}
