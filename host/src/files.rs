//! Reading files within limits, and writing them whole or not at all.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;

use atr_vm::limits;

use crate::{Failure, text};

/// A file's bytes. `-` is standard input.
pub(crate) fn read(path: &Path, limit: usize) -> Result<Vec<u8>, Failure> {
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

/// Fails if `output` is one of the files that it was made from, under whatever name.
pub fn refuse_to_overwrite(
    output: &Path,
    sources: impl IntoIterator<Item: AsRef<Path>>,
) -> Result<(), Failure> {
    // Opening a pipe to compare it could block.
    let is_output = |source: &Path| {
        source.is_file() && same_file::is_same_file(source, output).unwrap_or(false)
    };
    if output.is_file() && sources.into_iter().any(|source| is_output(source.as_ref())) {
        return Err(Failure::wrong_call(format!(
            "the output would overwrite the source file {}; give it another name",
            output.display()
        )));
    }
    Ok(())
}

/// Replaces a file in one step, so that a failure leaves the earlier contents whole.
pub fn write_atomically(path: &Path, contents: &[u8]) -> Result<(), Failure> {
    let written = match fs::metadata(path) {
        // A device or a pipe is written to, never replaced.
        Ok(earlier) if !earlier.is_file() => fs::write(path, contents),
        // A link stays a link.
        Ok(earlier) => path
            .canonicalize()
            .and_then(|target| replace(&target, contents, Some(earlier.permissions()))),
        Err(_) => replace(path, contents, None),
    };
    written.map_err(|cause| Failure::faulty(format!("cannot write {}: {cause}", path.display())))
}

fn replace(path: &Path, contents: &[u8], permissions: Option<fs::Permissions>) -> io::Result<()> {
    let directory = path.parent().filter(|parent| *parent != Path::new(""));
    let mut draft = tempfile::Builder::new()
        .make_in(directory.unwrap_or(Path::new(".")), |draft| File::create_new(draft))?;
    let file = draft.as_file_mut();
    file.write_all(contents)?;
    permissions.map(|permissions| file.set_permissions(permissions)).transpose()?;
    file.sync_data()?;
    draft.persist(path).map(drop).map_err(|failed| failed.error)
}
