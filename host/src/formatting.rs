//! A source file in the one style, saved as it was saved.

use std::io;
use std::path::{Path, PathBuf};

use atr_compiler::Language;
use atr_vm::limits;

use crate::imports::Buffers;
use crate::output::{Sink, unwritable};
use crate::{Destination, Failure, files, root_file, text, write_atomically};

pub struct Formatted {
    path: PathBuf,
    contents: Vec<u8>,
    /// Whether the file differs from this.
    pub is_changed: bool,
}

impl Formatted {
    /// `-` is standard input. Standard ML stays as it is.
    pub fn read(path: &Path, language: Language) -> Result<Formatted, Failure> {
        let original = files::read(path, limits::SOURCE_BYTES)?;
        if language == Language::Sml {
            return Ok(Formatted { path: path.into(), is_changed: false, contents: original });
        }
        let file = root_file(path, Some(language), files::as_text(path, &original)?);
        let text = atr_compiler::format(file, &mut Buffers::default());
        let text = text.map_err(|report| Failure::Reports(vec![*report]))?;
        let contents = text::encode_like(&original, &text);
        Ok(Formatted { path: path.into(), is_changed: contents != original, contents })
    }

    /// Replaces the file if it differs. What came from standard input goes to standard output.
    pub fn write(&self) -> Result<(), Failure> {
        let path = &self.path;
        let refuse = |cause: &str| Err(unwritable(path, &io::Error::other(cause)));
        match Sink::at(path) {
            _ if path == Path::new("-") => Destination::claim(path)?.write(&self.contents),
            _ if !self.is_changed => Ok(()),
            _ if path.metadata().is_ok_and(|file| file.permissions().readonly()) => {
                refuse("it is read-only")
            }
            Ok(Sink::File(_)) | Err(_) => write_atomically(path, &self.contents),
            Ok(_) => refuse("it is a stream; `atrc fmt -` filters standard input"),
        }
    }
}
