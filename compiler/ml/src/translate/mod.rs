//! From the typed tree to the IR.
//!
//! 1. [`specialise`] starts at the entries, and copies each definition that it reaches: once for
//!    each type if it is first-order, and otherwise once for each use ([`instances`]). Meanwhile
//!    [`flow`] finds which lambdas each function value can be. The result is a tree of [`term`]s.
//! 2. [`captures`] finds the free variables of each function.
//! 3. [`emit`] writes the IR. [`represent`] says which variables stand for a value, and [`matches`]
//!    makes decision trees.
//! 4. [`crate::simplify`] removes the wrappers that this leaves.
//!
//! Steps 1 and 3 are lambda-set specialisation (Brandon et al., "Better defunctionalization through
//! lambda set specialization", 2023). In `map (fn x => x + k) xs`, that copy of `map` can be given
//! one lambda only. So it takes `k` in the place of a function, and calls the lambda directly.

mod captures;
mod emit;
mod flow;
mod instances;
pub mod limits;
mod load;
mod matches;
mod primitives;
mod represent;
mod signature;
mod specialise;
mod term;

use crate::fault::Fault;
use crate::{ir, simplify, typed};

/// The Basis, which is the first file of every program.
pub const BASIS: &str = concat!(
    include_str!("../../../../stdlib/basis/general.sml"),
    include_str!("../../../../stdlib/basis/option.sml"),
    include_str!("../../../../stdlib/basis/list.sml"),
    include_str!("../../../../stdlib/basis/list_pair.sml"),
    include_str!("../../../../stdlib/basis/text.sml"),
    include_str!("../../../../stdlib/basis/int.sml"),
    include_str!("../../../../stdlib/basis/top_level.sml"),
);

/// The IR of a program's entries, and of what they reach. It fails at a [limit](limits), or if a
/// `val` outside every function raises an exception.
pub fn translate(source: &typed::Program) -> Result<ir::Program, Fault> {
    translate_verbatim(source).map(simplify::simplify)
}

/// The same, not simplified.
pub fn translate_verbatim(source: &typed::Program) -> Result<ir::Program, Fault> {
    let (mut terms, flows) = specialise::specialise(source)?;
    captures::close(&mut terms)?;
    let program = emit::emit(&terms, flows)?;
    debug_assert_eq!(program.check(), Ok(()));
    load::check(&program, terms.loads.iter().map(|&function| emit::id_in_ir(function)))?;
    Ok(program)
}
