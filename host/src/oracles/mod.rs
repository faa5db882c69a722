//! Oracles from outside the process: tables in files, and other programs.

mod family;
mod patience;
mod process;
mod protocol;
mod table;

pub use process::Exec;
pub use protocol::Fault;
pub use table::Table;
