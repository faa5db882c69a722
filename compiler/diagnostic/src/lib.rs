//! What every stage of the compiler shares: source files, places in them, and errors.
//!
//! It is internal: embed ATR through the `atr` crate, whose API is stable.

mod diagnostic;
mod source;
mod suggestion;

pub use diagnostic::{Checked, Code, Diagnostic, Edit, Fix, Mark, quoted_or, shortened};
pub use source::{Language, SourceFile, Span};
pub use suggestion::closest_name;
