//! Polymorphism, closures, tuples and matches can each multiply a program. These stop them.

/// Expressions, patterns and types in the copies of a program's definitions, besides ten for each
/// expression and pattern of its own.
pub const COPIED: usize = 300_000;

/// Variables in a program once its tuples and closures are taken apart, besides ten for each
/// expression and pattern of the copies.
pub const VARIABLES: usize = 1_000_000;

/// Parts of one tuple or closure, and of all the arguments of one function.
pub const PARTS: usize = atr_vm::limits::ARITY;

/// Tests in one match, besides ten for each constructor and constant in its patterns.
pub const TESTS: usize = atr_vm::limits::PATTERN_TESTS;

/// Parts of one type in an entry or an exception, written out.
pub const TYPE_SIZE: usize = 10_000;
