//! Exact arithmetic on sizes. It knows nothing of programs.

mod bound;
mod linear;
mod polyhedron;

pub(super) use bound::{Atom, Bound, Polynomial};
pub(super) use linear::{Linear, Symbol};
pub(super) use polyhedron::{Polyhedron, hull, satisfies};
