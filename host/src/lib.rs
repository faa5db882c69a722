//! All that touches the operating system: reading and writing files, and oracles outside the process.
//!
//! It is internal: embed ATR through the `atr` crate, whose API is stable.

mod failure;
mod files;
mod imports;
mod oracles;
mod programs;
mod text;

pub use failure::{Failure, Status};
pub use files::{read_text, refuse_to_overwrite, write_atomically};
pub use oracles::{Exec, OracleSource, Table};
pub use programs::{
    Opened, compile_file, compile_source, extend, find_entry, find_or_link, function_argument,
    open_program,
};
