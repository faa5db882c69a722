//! The paper: its terms, label inference, the type checker and code generation.
//!
//! A front end builds a [`Term`], with as many labels as it likes, and gives it to
//! [`Compiler::define`]. That is [`Compiler::label`] and then [`Compiler::emit`].
//!
//! ```
//! use std::sync::Arc;
//!
//! use atr_core::{Binder, Compiler, ExprKind, Item, Names, Reading, Site, Term, Unary};
//! use atr_diagnostic::{SourceFile, Span};
//! use atr_vm::{Origin, Program};
//!
//! let (file, span) = (Arc::new(SourceFile::named("f", "")), Span::default());
//! let mut term = Term::new(file.clone());
//! let x = term.supply("x", 0, span);
//! let word = term.variable(x, span);
//! let longer = term.add(ExprKind::Unary(Unary::Cons(true), word), span);
//! let function = term.abstraction(&[x], longer, span);
//!
//! let library = Program::default();
//! let mut compiler = Compiler::new(&library);
//! compiler.keep_terms();
//! let site = Site { file, origin: Origin::Own, line: 1, column: 1, span, doc: "" };
//! let name = Binder::new("f", span);
//! let id = compiler.define(&site, &name, term.rooted_at(function), Reading::default()).unwrap();
//!
//! let names = Names::from([("f".into(), id)]);
//! let text = compiler.listing(vec![Item::Definition { id, is_own: true }], &names, false);
//! assert_eq!(text.trim(), "val f : N_◇ -> N_◇ = fn x => c1 x");
//! assert!(compiler.globals.into_program(&names).find("f").is_some());
//! ```
//!
//! This crate is internal: embed ATR through the `atr` crate, whose API is stable.

mod advice;
mod builder;
mod check;
mod compiler;
mod decompile;
mod emit;
mod globals;
mod infer;
mod label;
mod listing;
mod term;
mod types;
mod variant;

pub use advice::CLAIM;
pub use check::recursions as check_recursions;
pub use compiler::{Compiler, Reading, Site};
pub use decompile::{Decompiled, decompile};
pub use globals::{Global, Globals, Home, Labels, Names};
pub use infer::{Edge, Why};
pub use label::{Typed, Untyped};
pub use listing::Item;
pub use term::{
    Argument, Binder, BinderId, Expr, ExprId, ExprKind, GlobalId, PRIMES, Term, Unary, normalised,
};
pub use types::{Annotation, HOLE, has_holes, holes, well_formed};
