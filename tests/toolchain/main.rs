//! The compiler and both programs as a user meets them: errors, rulings, files, limits and help.

#[path = "../common/mod.rs"]
mod common;
mod errors;
mod files;
