//! Guesses. A mistake here can lose a proof, but cannot make one: the checker sees every proposal.

pub(super) mod norms;
mod simplex;
pub(super) mod templates;
pub(super) mod widening;
