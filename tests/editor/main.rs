//! What an editor is given: the formatter and the language server.

#![cfg(feature = "cli")]

mod client;
#[path = "../common/mod.rs"]
mod common;
mod fmt;
mod generated;
mod ml;
mod protocol;
mod server;
