//! The rules by which a bound is accepted, in exact arithmetic. They are numbered as in the manual's
//! `proofs.md`. What the search proposes counts only once it has passed here.

pub(super) mod frame;
pub(super) mod magnitudes;
mod positivity;
pub(super) mod potentials;
pub(super) mod relations;
pub(super) mod system;
