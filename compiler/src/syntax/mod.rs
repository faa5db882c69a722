//! Source text to syntax trees, one declaration at a time.

mod argument;
mod cursor;
mod grammar;
mod literal;
mod parser;
mod token;
mod tree;
mod types;
mod unexpected;

pub use argument::{Written, parse_argument, parse_argument_as, parse_word};
pub use grammar::Grammar;
pub(crate) use parser::Parser;
pub(crate) use tree::*;
