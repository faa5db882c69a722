//! Every fixed limit of the language and the machine. Passing one is exit status 3.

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

/// Steps to check one definition, besides ten for each of its expressions.
pub const CHECK_STEPS: usize = 30_000_000;

/// Parts of one shape. Inferred shapes can double with each definition.
pub const SHAPE_SIZE: usize = 1_000;

/// Tests and branches that one `fun` or `case` expands to, besides one for each of its patterns.
pub const PATTERN_TESTS: usize = 20_000;

/// Bits in one word.
pub const WORD_BITS: usize = 1 << 28;

/// Digits in one decimal literal. Conversion to binary is quadratic.
pub const DECIMAL_DIGITS: usize = 400_000;

/// The largest cost that a run can report.
pub const COST: u64 = i64::MAX as u64;

/// Bytes that a run may hold unless its caller says otherwise.
pub const DEFAULT_MEMORY: usize = 1 << 30;

/// Runs `recurse` with room on the native stack. Every function that recurses over a term calls
/// this, so depth is bounded by the limits above and not by the caller's thread.
pub fn with_stack<R>(recurse: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(128 << 10, 4 << 20, recurse)
}
