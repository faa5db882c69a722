//! What spares the programmer the core's bookkeeping: label inference, fixes, `fun` and `expand`.

#![cfg(feature = "cli")]

#[path = "../common/mod.rs"]
mod common;
mod departures;
mod drops;
mod erasure;
mod expansions;
mod fixes;
mod generated;
mod generator;
mod model;
mod reach;
mod textbook;

use std::path::PathBuf;

use atr_compiler::{NoImports, SourceFile};
use atr_vm::{Instr, Program};
use common::seeds;

/// The program, or its messages.
fn compile(source: &str, with_library: bool) -> Result<Program, String> {
    let library = with_library.then(atr_stdlib::library);
    let compiled =
        atr_compiler::compile(SourceFile::named("p.atr", source), library, &mut NoImports);
    let messages = compiled.reports.iter().map(|report| report.render(false));
    compiled.program.ok_or_else(|| messages.collect::<Vec<_>>().join("\n"))
}

/// The entry's term, with each definition written out as a hash. Equal terms have equal costs.
fn fingerprint(program: &Program) -> u32 {
    let mut hashes: Vec<u32> = Vec::new();
    for (id, definition) in program.definitions() {
        let code: Vec<_> = program.code_of(id).map(|pc| program.instr(pc)).collect();
        let text = code.iter().map(|instr| match instr {
            Instr::Def(used) => hashes[*used as usize].to_string(),
            Instr::Crec(recursion) => format!("{:?} {}", recursion.clock, recursion.ty.arity()),
            Instr::Fn { .. } => "fn".to_owned(),
            other => format!("{other:?}"),
        });
        let name = if code.is_empty() { definition.name.as_str() } else { "" };
        hashes.push(crc32fast::hash((text.collect::<String>() + name).as_bytes()));
    }
    hashes[program.default_entry().unwrap() as usize]
}

/// Both expansions of `source` are the same term as `program`.
fn assert_expands(source: &str, program: &Program, with_library: bool) {
    for standalone in [false, true] {
        let (file, library) =
            (SourceFile::named("p.atr", source), with_library.then(atr_stdlib::library));
        let text = atr_compiler::expand(file, library, &mut NoImports, standalone).0.unwrap();
        let again = compile(&text, with_library && !standalone);
        let again = again.unwrap_or_else(|error| panic!("{source}\n{text}\n{error}"));
        assert_eq!(fingerprint(&again), fingerprint(program), "{source}\n{text}");
    }
}

/// Each file of a folder, with its text.
fn programs(folder: &str) -> Vec<(PathBuf, String)> {
    let entries = std::fs::read_dir(common::repository(folder)).unwrap();
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.into_iter().map(|path| (path.clone(), std::fs::read_to_string(path).unwrap())).collect()
}
