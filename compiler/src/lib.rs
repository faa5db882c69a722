//! From source text to verified bytecode: the driver over the stages, and what an editor asks.
//! This crate does no input or output.
//!
//! It is internal: embed ATR through the `atr` crate, whose API is stable.

mod complexity;
mod definition;
mod driver;
pub mod editor;
mod report;
mod sml;
mod trial;

pub use atr_bound as bound;
pub use atr_diagnostic::{Code, Diagnostic, Edit, Fix, Language, Mark, SourceFile, closest_name};
pub use atr_ml::expand::{harmless_downs, library_signature};
pub use atr_ml::surface as ml_surface;
pub use atr_syntax::{
    Grammar, ImportError, Loader, NoImports, Written, parse_argument, parse_argument_as, parse_word,
};
pub use complexity::{Complexities, Complexity, Metric, StepBound};
pub use driver::{Compilation, compile, expand, extend, format};
pub use report::Report;
pub use sml::{MlProgram, MlValue, NoSteps, Standing, StepContext, StepCounter, ml_names, ml_type};
