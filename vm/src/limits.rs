//! Every fixed limit of the language and the machine. Passing one is exit status 3.

use std::panic::{self, AssertUnwindSafe};

/// Bytes in one source file, argument file or oracle table.
pub const SOURCE_BYTES: usize = 64 << 20;

/// Bytes in one bytecode file.
pub const BYTECODE_BYTES: usize = 256 << 20;

/// Instructions in one program.
pub const INSTRUCTIONS: usize = 1 << 24;

/// Definitions in one program.
pub const DEFINITIONS: usize = 1 << 21;

/// Labels in the types of one program's definitions and recursions.
pub const LABELS: usize = 1 << 24;

/// Expressions in one definition.
pub const EXPRESSIONS: usize = 1 << 22;

/// Depth of nested expressions, types or comments in source text.
pub const NESTING: usize = 50_000;

/// Depth of a term in bytecode, where a `let` takes two levels and each argument one.
pub const TERM_DEPTH: usize = 3 * NESTING;

/// Files in one chain of imports.
pub const IMPORT_DEPTH: usize = 1_000;

/// Parameters of one function, and arguments of one call.
pub const ARITY: usize = 1_000;

/// Rank of a label. Inferred ranks can double with each definition.
pub const RANK: u32 = 200_000;

/// Steps to expand, to label or to check one definition, besides ten for each of its expressions.
pub const CHECK_STEPS: usize = 30_000_000;

/// Steps to prove that one clock lasts, or that one `down` drops nothing.
pub const SIZE_STEPS: usize = 2_000_000;

/// `down`s that one definition is given. Its labels are sought again after each.
pub const SUPPLIED_DOWNS: usize = 200;

/// Parts of one shape. Inferred shapes can double with each definition.
pub const SHAPE_SIZE: usize = 1_000;

/// Depth of lists and records in the type of an ML entry.
pub const ML_TYPE_DEPTH: usize = 200;

/// Cases that the patterns of one definition expand to, besides two for each of its patterns.
pub const PATTERN_TESTS: usize = 20_000;

/// Bits in one word.
pub const WORD_BITS: usize = 1 << 28;

/// Digits in one decimal literal. Conversion to binary is quadratic.
pub const DECIMAL_DIGITS: usize = 400_000;

/// The largest cost that a run can report.
pub const COST: u64 = i64::MAX as u64;

/// Bytes that a run may hold unless its caller says otherwise.
pub const DEFAULT_MEMORY: usize = 1 << 30;

/// The system has no memory for a stack as deep as a term needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("there is not enough memory for a program that nests so deeply")]
pub struct OutOfStack;

/// Runs `recurse` with room on the native stack. Every function that recurses over a term calls
/// this, so depth is bounded by the limits above and not by the caller's thread. Where the system
/// gives no more, it unwinds to [`guard_stack`].
#[inline]
pub fn with_stack<R>(recurse: impl FnOnce() -> R) -> R {
    if stacker::remaining_stack().is_some_and(|left| left >= 128 << 10) {
        return recurse();
    }
    let (mut recurse, mut result) = (Some(recurse), None);
    on_new_stack(&mut || result = recurse.take().map(|recurse| recurse()));
    result.expect("it has run")
}

/// Not generic, as each of the many callers would compile its own.
#[cold]
fn on_new_stack(work: &mut dyn FnMut()) {
    try_with_stack(usize::MAX, 4 << 20, work)
        .unwrap_or_else(|error| panic::resume_unwind(Box::new(error)))
}

/// Runs `work`, and gives an error if [`with_stack`] finds no room inside it.
pub fn guard_stack<R>(work: impl FnOnce() -> R) -> Result<R, OutOfStack> {
    panic::catch_unwind(AssertUnwindSafe(work)).map_err(|cause| match cause.downcast() {
        Ok(error) => *error,
        Err(other) => panic::resume_unwind(other),
    })
}

/// Runs `work` on this stack if `needed` bytes of it are left, and else on a new one of `bytes`.
pub fn try_with_stack<R>(
    needed: usize,
    bytes: usize,
    work: impl FnOnce() -> R,
) -> Result<R, OutOfStack> {
    if stacker::remaining_stack().is_some_and(|left| left >= needed) {
        return Ok(work());
    }
    can_map(bytes).then(|| stacker::grow(bytes, work)).ok_or(OutOfStack)
}

/// `stacker` panics if it cannot map a stack, so the allocator is asked first. An allocator takes
/// a block this large straight from the system, and touches none of it.
#[cold]
fn can_map(bytes: usize) -> bool {
    const MARGIN: usize = if cfg!(target_family = "wasm") { 0 } else { 32 << 20 };
    let mut probe = Vec::<u8>::new();
    let is_there = probe.try_reserve_exact(bytes + MARGIN).is_ok();
    std::hint::black_box(&probe);
    is_there
}
