//! ATR's words, bytecode and metered machines. This crate knows nothing of source text.
//!
//! It is internal: embed ATR through the `atr` crate, whose API is stable.

mod call;
pub mod cek;
mod closure;
pub mod coding;
mod comparisons;
pub mod cost;
mod disasm;
mod format;
mod heap;
pub mod limits;
mod optimiser;
mod oracle;
mod outcome;
mod program;
mod run;
mod runtime;
mod scope;
mod shape;
mod size;
mod tiering;
mod types;
mod verify;
mod word;

pub use call::{Argument, Call, CallError, Machine, Symbol};
pub use cost::Rule;
pub use format::{LoadError, is_bytecode};
pub use optimiser::{Optimisation, Refusal};
pub use oracle::{Answerer, BoundedAnswerer, NoAnswer, Oracles};
pub use outcome::{Budget, Drops, Outcome, RunError};
pub use program::{DefId, Definition, Instr, Origin, Pc, Place, Program, Recursion, Source};
pub use shape::{ParseShapeError, Shape, Signature};
pub use size::{ParseSizeError, Size};
pub use types::{Label, Type};
pub use verify::VerifyError;
pub use word::{ParseWordError, Word, abridged};
