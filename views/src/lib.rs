//! What can be shown of runs: traces, profiles, sweeps, the dearest input, and their pictures.
//!
//! This crate opens no file, starts no thread and reads no clock, so every front end can use it.
//! It is internal: embed ATR through the `atr` crate, whose API is stable.

mod call_bound;
mod domain;
mod form;
mod interface;
mod json;
mod lettering;
mod measure;
mod ml;
mod notation;
mod outline;
mod pattern;
mod picture;
pub mod profile;
mod subject;
pub mod sweep;
mod text;
pub mod trace;
mod warnings;
pub mod worst;

pub use call_bound::CallBound;
pub use form::example;
pub use interface::{
    Parameter, admitted, check_sizes, demanded_shapes, description, measured, measured_ml, miscount,
};
pub use json::{Json, Object};
pub use measure::{Measure, Measured};
pub use ml::example as ml_example;
pub use notation::Notation;
pub use outline::{Location, Outline, Position};
pub use picture::Picture;
pub use subject::{Operand, SizeError, Subject, fixed_arguments};
pub use text::{clip, distinct, grouped};
pub use warnings::{Warning, Warnings};
