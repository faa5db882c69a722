//! From source text to verified bytecode. This crate does no input or output.
//!
//! It is internal: embed ATR through the `atr` crate, whose API is stable.

pub mod bound;
mod check;
mod diagnostic;
mod driver;
mod emit;
mod globals;
mod report;
mod syntax;

pub use diagnostic::{Code, Diagnostic, Mark};
pub use driver::{Compilation, ImportError, Loader, NoImports, SourceFile, compile, extend};
pub use globals::closest_name;
pub use report::Report;
pub use syntax::{Grammar, Written, parse_argument, parse_argument_as, parse_word};
