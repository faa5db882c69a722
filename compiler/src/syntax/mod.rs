//! Source text to syntax trees, one declaration at a time.

mod argument;
mod clauses;
mod cursor;
mod grammar;
mod keyword;
mod layout;
mod lexeme;
mod literal;
mod parser;
mod sugar;
mod token;
mod tree;
mod types;
mod unexpected;

pub use argument::{Written, parse_argument, parse_argument_as, parse_word};
pub use grammar::Grammar;
pub(crate) use keyword::Rebound;
pub use layout::format;
pub(crate) use lexeme::{Lexeme, lexemes};
pub(crate) use literal::{Spelling, spelling};
pub(crate) use parser::{Parser, declares_type, normalised};
pub(crate) use sugar::*;
pub(crate) use tree::*;
pub(crate) use types::parse_signature;
