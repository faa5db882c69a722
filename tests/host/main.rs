//! What a program gets from outside itself: arguments, oracles, imports, a REPL and an embedder.

#[cfg(unix)]
mod agreement;
mod arguments;
#[path = "../common/mod.rs"]
mod common;
mod embedding;
#[cfg(unix)]
mod exec;
mod imports;
mod lists;
mod repl;
mod tables;
#[cfg(unix)]
mod terminal;
