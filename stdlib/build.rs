//! Compiles `atr/*.atr` to the bytecode that the crate embeds.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs};

use atr_diagnostic::SourceFile;
use atr_syntax::{ImportError, Loader, compile_core};

const SOURCES: &str = "atr";

struct Sources;

fn read(file: &str) -> Result<SourceFile, std::io::Error> {
    // A checkout may have CRLF line ends; the bytecode must not depend on that.
    let text = fs::read_to_string(Path::new(SOURCES).join(file))?.replace("\r\n", "\n");
    Ok(SourceFile { identity: file.into(), ..SourceFile::named(&format!("std/{file}"), text) })
}

impl Loader for Sources {
    fn load(&mut self, _: &SourceFile, path: &str) -> Result<SourceFile, ImportError> {
        read(path).map_err(|cause| ImportError { cause: cause.to_string(), is_limit: false })
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed={SOURCES}");
    let mut program = compile_core(read("std.atr")?, &mut Sources).map_err(|error| {
        eprintln!("{error}");
        "the standard library does not compile cleanly"
    })?;

    // A definition without a doc comment is private to the library.
    let private: Vec<_> = program
        .definitions()
        .filter(|(_, definition)| definition.source.iter().all(|source| source.doc.is_empty()))
        .map(|(id, _)| id)
        .collect();
    private.into_iter().for_each(|id| program.set_visible(id, false));

    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or("cargo sets OUT_DIR")?);
    Ok(fs::write(out.join("std.atrb"), program.to_bytes())?)
}
