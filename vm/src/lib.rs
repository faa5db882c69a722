//! ATR's words, bytecode and metered machines. This crate knows nothing of source text.
//!
//! It is internal: embed ATR through the `atr` crate, whose API is stable.

pub mod cost;
pub mod limits;
mod program;
mod types;
mod verify;
mod word;

pub use cost::Rule;
pub use program::{DefId, Definition, Instr, Origin, Pc, Place, Program, Recursion, Source};
pub use types::{Label, Type};
pub use verify::VerifyError;
pub use word::{ParseWordError, Word, abridged};
