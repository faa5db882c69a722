//! The compiler and both programs as a user meets them: errors, rulings, files, limits and help.

#![cfg(feature = "cli")]

mod bytecode;
mod commands;
#[path = "../common/mod.rs"]
mod common;
mod errors;
mod exercise;
mod files;
mod limits;
mod output;
mod rulings;
mod typing;

use atr_compiler::{NoImports, SourceFile};
use atr_vm::Program;

/// The program, or the code of its first error.
fn compile(source: &str) -> Result<Program, &'static str> {
    let file = SourceFile::named("p.atr", source);
    let compiled = atr_compiler::compile(file, Some(atr_stdlib::library()), &mut NoImports);
    compiled.program.ok_or_else(|| compiled.reports[0].diagnostic.code.id())
}

/// The type of the last definition, or the code of the first error.
fn verdict(source: &str) -> String {
    let last = |program: Program| program.definitions().next_back().unwrap().1.ty.to_string();
    compile(source).map_or_else(str::to_owned, last)
}
