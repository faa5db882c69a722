//! Reading files within limits.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use atr_vm::limits;

use crate::{Failure, note_input, text};

/// A file's bytes. `-` is standard input.
pub(crate) fn read(path: &Path, limit: usize) -> Result<Vec<u8>, Failure> {
    note_input(path);
    let mut bytes = Vec::new();
    let mut read_from =
        |source: &mut dyn Read| source.take(limit as u64 + 1).read_to_end(&mut bytes);
    let read = if path == Path::new("-") {
        read_from(&mut io::stdin())
    } else {
        File::open(path).and_then(|mut file| read_from(&mut file))
    };
    read.map_err(|cause| Failure::faulty(format!("cannot read {}: {cause}", path.display())))?;
    within(path, &bytes, limit)?;
    Ok(bytes)
}

fn within(path: &Path, bytes: &[u8], limit: usize) -> Result<(), Failure> {
    if bytes.len() > limit {
        return Err(Failure::limit(format!(
            "{} is over the limit of {} MiB",
            path.display(),
            limit >> 20
        )));
    }
    Ok(())
}

/// The text of a file that a person wrote. `-` is standard input.
pub fn read_text(path: &Path) -> Result<String, Failure> {
    as_text(path, &read(path, limits::SOURCE_BYTES)?)
}

pub(crate) fn as_text(path: &Path, bytes: &[u8]) -> Result<String, Failure> {
    if atr_vm::is_bytecode(bytes) {
        return Err(Failure::faulty(format!(
            "{} is compiled bytecode, where text is needed; `atrvm run` and `atrc disasm` read bytecode",
            path.display()
        )));
    }
    within(path, bytes, limits::SOURCE_BYTES)?;
    Ok(text::decode(bytes))
}
