//! Compiles `atr/*.atr` to the bytecode that the crate embeds.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs};

use atr_diagnostic::SourceFile;
use atr_syntax::{ImportError, Loader, compile_core};
use atr_vm::Program;

const SOURCES: &str = "atr";

struct Sources;

fn read(file: &str) -> Result<SourceFile, std::io::Error> {
    // A checkout may have CRLF line ends; the bytecode must not depend on that.
    let text = fs::read_to_string(Path::new(SOURCES).join(file))?.replace("\r\n", "\n");
    Ok(SourceFile { identity: file.into(), ..SourceFile::named(&format!("std/{file}"), text) })
}

impl Loader for Sources {
    fn load(&mut self, importer: &SourceFile, path: &str) -> Result<SourceFile, ImportError> {
        let file = match path.strip_prefix("../") {
            Some(above) => above.to_owned(),
            None if importer.identity.starts_with("ml") => format!("ml/{path}"),
            None => path.to_owned(),
        };
        read(&file).map_err(|cause| ImportError { cause: cause.to_string(), is_limit: false })
    }
}

fn compile(root: &str) -> Result<Program, Box<dyn Error>> {
    compile_core(read(root)?, &mut Sources).map_err(|error| {
        eprintln!("{error}");
        format!("{root} does not compile cleanly").into()
    })
}

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed={SOURCES}");
    let mut library = compile("std.atr")?;

    // A definition without a doc comment is private to the library.
    let private: Vec<_> = library
        .definitions()
        .filter(|(_, definition)| definition.source.iter().all(|source| source.doc.is_empty()))
        .map(|(id, _)| id)
        .collect();
    private.into_iter().for_each(|id| library.set_visible(id, false));

    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or("cargo sets OUT_DIR")?);
    fs::write(out.join("std.atrb"), library.to_bytes())?;
    Ok(fs::write(out.join("ml.atrb"), compile("ml/runtime.atr")?.to_bytes())?)
}
