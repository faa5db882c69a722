//! From source text to verified bytecode. This crate does no input or output.
//!
//! It is internal: embed ATR through the `atr` crate, whose API is stable.

mod advice;
pub mod bound;
mod check;
mod decompile;
mod definition;
mod diagnostic;
mod driver;
pub mod editor;
mod emit;
mod expand;
mod globals;
mod infer;
mod listing;
mod names;
mod report;
mod syntax;

pub use diagnostic::{Code, Diagnostic, Edit, Fix, Mark};
pub use driver::{
    Compilation, ImportError, Loader, NoImports, SourceFile, compile, expand, extend,
};
pub use expand::{harmless_downs, library_signature};
pub use names::closest_name;
pub use report::Report;
pub use syntax::{Grammar, Written, format, parse_argument, parse_argument_as, parse_word};
