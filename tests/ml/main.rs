//! Standard ML, from its source to every tool.

mod coding;
#[path = "../common/mod.rs"]
mod common;
mod guards;
