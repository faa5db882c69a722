//! All that touches the operating system: reading and writing files, and oracles outside the process.
//!
//! It is internal: embed ATR through the `atr` crate, whose API is stable.

mod definitions;
mod failure;
mod files;
mod formatting;
mod guard;
mod imports;
mod lists;
#[cfg(feature = "oracles")]
mod oracles;
mod output;
mod programs;
mod text;

pub use definitions::{Defined, Definitions, Expression};
pub use failure::{Failure, Status};
pub use files::read_text;
pub use formatting::Formatted;
pub use guard::{Destination, guard_inputs, note_input};
pub use imports::{Buffers, Stamp};
pub use lists::argument_in_file;
#[cfg(feature = "oracles")]
pub use oracles::{Exec, Fault, Table};
pub use output::write_atomically;
pub use programs::{
    Opened, compile_file, compile_source, expand_file, find_entry, find_or_link, function_argument,
    open_program, root_file,
};
pub use text::with_plain_line_ends;
