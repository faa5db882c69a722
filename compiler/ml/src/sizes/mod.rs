//! The prover: polynomials on the calls and sizes of each recursion.

mod certificate;

pub use certificate::{Assumption, Certificate, Length, Measure, Size, Unproved};
