//! Source text to syntax trees, one declaration at a time.

mod cursor;
mod grammar;
mod literal;
mod parser;
mod token;
mod tree;
mod types;
mod unexpected;

pub use grammar::Grammar;
pub use literal::parse_word;
pub(crate) use parser::Parser;
pub(crate) use tree::*;
