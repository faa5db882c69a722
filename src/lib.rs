//! ATR is a typed functional language in which every program runs in polynomial time. This crate
//! compiles and runs it, and reports each run's exact cost.
//!
//! Make a [`Program`], describe a [`Call`] of one of its definitions, and read the [`Outcome`].
//! Every value is a [`Word`].
//!
//! ```
//! use atr::{Program, Word};
//!
//! let program = Program::compile("val smallest = fn (list : N_e) => head (ins_sort list)")?;
//! let list = Word::from_list([5, 3, 8].map(Word::from_number));
//! let outcome = program.call("smallest").word(list).fuel(1_000_000).run()?;
//!
//! assert_eq!(outcome.value().to_number(), Some(3));
//! println!("cost {}", outcome.cost());
//! # Ok::<(), atr::Error>(())
//! ```
//!
//! The default feature `cli` builds the programs `atrc` and `atrvm`. An embedder needs neither.

#![deny(missing_docs, missing_debug_implementations)]
#![forbid(unsafe_code)]

mod call;
mod error;
mod program;
mod word;

pub use call::{Call, Outcome};
pub use error::{Error, ErrorKind};
pub use program::Program;
pub use word::Word;

/// Tests the manual's Rust examples.
#[cfg(doctest)]
#[doc = include_str!("../docs/embedding.md")]
struct Manual;
