//! Programs and arguments, as every front end gets them, and all that touches the operating system:
//! reading and writing files, and oracles outside the process.
//!
//! It is internal: embed ATR through the `atr` crate, whose API is stable.

mod arguments;
mod definitions;
mod failure;
mod files;
mod formatting;
mod guard;
mod imports;
mod lists;
mod ml_definitions;
#[cfg(feature = "oracles")]
mod oracles;
mod output;
mod programs;
mod text;

pub use arguments::{Given, Scope, file_argument};
pub use definitions::{Defined, Definitions, Expression};
pub use failure::{Failure, Status};
pub use files::read_text;
pub use formatting::Formatted;
pub use guard::{Destination, guard_inputs, note_input};
pub use imports::{Buffers, Stamp};
pub use lists::argument_in_file;
pub use ml_definitions::{MlDefinitions, MlInput};
#[cfg(feature = "oracles")]
pub use oracles::{Exec, Fault, Table};
pub use output::write_atomically;
pub use programs::{
    Opened, compile_file, compile_source, compile_text, expand_file, expand_text, find_entry,
    find_or_link, index_text, open_for_entries, open_program, root_file, stored_bytes,
};
pub use text::with_plain_line_ends;
