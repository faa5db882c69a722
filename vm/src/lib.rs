//! ATR's words, bytecode and CEK machine. This crate knows nothing of source text.
//!
//! The modules `closure`, `heap`, `runtime` and `scope` are public for `atr-optimiser`.
//!
//! It is internal: embed ATR through the `atr` crate, whose API is stable.

mod call;
pub mod cek;
pub mod closure;
pub mod coding;
mod comparisons;
pub mod cost;
mod disasm;
mod format;
pub mod heap;
pub mod limits;
mod oracle;
mod outcome;
mod program;
pub mod runtime;
pub mod scope;
mod shape;
mod size;
mod types;
mod verify;
mod word;

pub use call::{Argument, Call, CallError, Machine, Symbol};
pub use cost::Rule;
pub use disasm::DEEPEST_INDENT;
pub use format::{LoadError, is_bytecode};
pub use oracle::{Answerer, BoundedAnswerer, NoAnswer, Oracles};
pub use outcome::{Budget, Drops, Outcome, RunError};
pub use program::{DefId, Definition, Instr, Origin, Pc, Place, Program, Recursion, Source};
pub use shape::{ParseShapeError, Shape, Signature};
pub use size::{ParseSizeError, Size};
pub use types::{Label, Type};
pub use verify::VerifyError;
pub use word::{ParseWordError, Word, abridged, low_bits};
