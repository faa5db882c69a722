//! From ML to the paper's language. This crate does no input or output.
//!
//! It is internal: embed ATR through the `atr` crate, whose API is stable.

pub mod elaborate;
pub mod expand;
pub mod fault;
pub mod ir;
pub mod lower;
pub mod refusal;
pub mod simplify;
pub mod sizes;
pub mod source;
mod syntax;
pub mod translate;
pub mod typed;

pub use syntax::surface;
