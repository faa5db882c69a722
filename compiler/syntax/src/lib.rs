//! The text of `.atr` files: syntax trees, what their names mean, imports and layout.
//!
//! It is internal: embed ATR through the `atr` crate, whose API is stable.

mod argument;
mod clauses;
mod core_only;
mod cursor;
mod grammar;
mod imports;
mod keyword;
mod layout;
mod lexeme;
mod literal;
mod parser;
mod resolve;
mod sugar;
mod token;
mod tree;
mod types;
mod unexpected;

pub use argument::{Written, parse_argument, parse_argument_as, parse_word};
pub use core_only::compile_core;
pub use grammar::Grammar;
pub use imports::{Import, ImportError, Loader, NoImports, OpenFile, Scope, Visitor, walk};
pub use keyword::Rebound;
pub use layout::format;
pub use lexeme::{Lexeme, lexemes};
pub use literal::Spelling;
pub use parser::{Parser, declares_type};
pub use resolve::{Meaning, Resolved, resolve};
pub use sugar::*;
pub use tree::*;
pub use types::parse_signature;
pub use unexpected::only_in_ml;
