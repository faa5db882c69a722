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
//! A [`Definition`] gives its type and its [`Bound`] without running. A call can also be
//! [traced](Call::trace), [stepped](Call::steps), [profiled](Call::profile) and [swept](Call::sweep).
//!
//! The default feature `cli` builds the programs `atrc` and `atrvm`. An embedder needs neither.

#![deny(missing_docs, missing_debug_implementations)]
#![forbid(unsafe_code)]

mod bound;
mod call;
mod definition;
mod diagnostic;
mod error;
mod mention;
mod outcome;
mod picture;
mod profile;
mod program;
mod shape;
mod sweep;
mod trace;
mod word;

pub use bound::{Bound, Figures, Metric, Order};
pub use call::Call;
pub use definition::{Definition, Parameter};
pub use diagnostic::{Diagnostic, Edit, Fix, Location, Mark};
pub use error::{Error, ErrorKind};
pub use mention::Mention;
pub use outcome::{Exception, Outcome, Warning, WarningKind};
pub use picture::Picture;
pub use profile::{FunctionCost, Profile};
pub use program::{Language, Program};
pub use shape::{Shape, Size};
pub use sweep::{Inputs, Point, Sweep, Worst};
pub use trace::{Step, Trace};
pub use word::Word;

/// Tests the manual's Rust examples.
#[cfg(doctest)]
#[doc = include_str!("../docs/embedding.md")]
struct Manual;
