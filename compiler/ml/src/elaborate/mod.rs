//! The static semantics of Standard ML '97: from a program's files to its typed tree.
//!
//! A number such as (8) is that of a rule in the Definition (Milner, Tofte, Harper and MacQueen,
//! 1997). Inference is Hindley–Milner. Each phrase is checked against the type that its context
//! expects, so an error is found at the smallest phrase that is wrong. After an error elaboration
//! goes on, with a type that fits everything.

mod coverage;
mod datatypes;
mod declarations;
mod draft;
mod environment;
mod escape;
mod expressions;
mod finish;
mod initial;
mod matching;
mod mismatch;
mod names;
mod patterns;
mod schemes;
mod settle;
mod show;
mod signatures;
mod store;
mod structures;
mod types;
mod unify;
mod values;

use std::collections::HashSet;
use std::sync::Arc;

use atr_diagnostic::SourceFile;
use atr_syntax::Loader;
use atr_vm::limits::with_stack;
use bumpalo::Bump;
use la_arena::Arena;

use crate::fault::{Fault, Kind};
use crate::source::{Files, Span};
use crate::syntax::{self, ast::Dec};
use crate::typed::{Declaration, Known, Program};
use draft::Draft;
use environment::{Env, Functor, Key, Scope, Signature, Space};
use store::{Level, OUTERMOST, Store, Ty};

/// Steps to elaborate one program, besides [`STEPS_PER_TOKEN`]. A step visits one part of a type or
/// one binding, or is a share of building one.
const STEPS: usize = 3_000_000;
const STEPS_PER_TOKEN: usize = 100;

/// Steps to move one binding into or out of the scope.
const BINDING_STEPS: usize = 8;

/// Errors after which elaboration stops.
const ERRORS: usize = 50;

#[derive(Debug)]
pub struct Elaboration {
    /// There is one exactly when no fault is an error.
    pub program: Option<Program>,
    /// Those that were read.
    pub files: Files,
    /// In the order of their places.
    pub faults: Vec<Fault>,
    /// The names in the user's files, in the order of their places, errors or not.
    pub mentions: Vec<Mention>,
    /// The names in scope at the end, and those inside each structure, such as `List.map`. Each has
    /// the place where it is bound, unless it is built in.
    pub names: Vec<(String, Option<Span>)>,
}

/// A place where a value, type, structure, signature or functor is bound or used.
#[derive(Clone, Debug)]
pub struct Mention {
    pub span: Span,
    /// The name where it is bound. What is built in has none.
    pub binding: Option<Span>,
    /// The type of a value.
    pub shown_type: Option<Arc<str>>,
    pub doc: Option<Arc<str>>,
}

impl Elaboration {
    /// The name that `place` lies in or touches.
    pub fn mention_at(&self, place: Span) -> Option<&Mention> {
        let start = |span: Span| (span.file, span.start);
        let after = self.mentions.partition_point(|mention| start(mention.span) <= start(place));
        let mention = self.mentions[..after].last()?;
        (mention.span.file == place.file && place.end <= mention.span.end).then_some(mention)
    }
}

/// Parses and elaborates the Basis, then `root` and the files that it uses.
pub fn elaborate(basis: &str, root: SourceFile, loader: &mut dyn Loader) -> Elaboration {
    let arena = Bump::new();
    let syntax = syntax::parse(&arena, basis, root, loader);
    let mut elaborator = Elaborator::new(&arena, STEPS + STEPS_PER_TOKEN * syntax.tokens);
    syntax.faults.iter().for_each(|fault| elaborator.report(fault.clone()));

    let mut declarations = Vec::new();
    elaborator.units(&syntax.basis, &mut declarations);
    elaborator.scope.forget(Key(Space::Structure, "Prim"));
    let (string_orders, user_start) = (elaborator.string_orders(), elaborator.scope.mark());
    elaborator.units(&syntax.user, &mut declarations);

    let program = elaborator.finish(declarations, user_start, &string_orders);
    let (mentions, names) = (elaborator.shown_mentions(), elaborator.names_in_scope());
    // A declaration that a syntax error has cut short may have type errors that mean nothing.
    let mut faults = if syntax.is_whole { elaborator.faults } else { syntax.faults };
    faults.sort_by_key(|fault| fault.marks.first().map(|&(span, _)| span));
    Elaboration { program, files: syntax.files, faults, mentions, names }
}

struct Elaborator<'a> {
    arena: &'a Bump,
    store: Store<'a>,
    scope: Scope<'a>,
    envs: Arena<Env<'a>>,
    signatures: Arena<Signature<'a>>,
    functors: Arena<Functor<'a>>,
    draft: Draft<'a>,
    known: Known,
    builtin: initial::Builtin<'a>,
    /// One more for each value declaration, `let` and functor around this place.
    level: Level,
    /// The structures around this place, as in `Graph.Queue.`.
    prefix: String,
    nesting: escape::Nesting,
    /// Whether this is a functor's body at an application, which has been seen before.
    is_repeat: bool,
    pending: Vec<settle::Pending<'a>>,
    mentions: Vec<names::Mentioned<'a>>,
    faults: Vec<Fault>,
    /// The place and message of each fault, so that none is given twice.
    reported: HashSet<(Option<Span>, String)>,
    errors: usize,
    is_stopped: bool,
}

impl<'a> Elaborator<'a> {
    fn units(&mut self, units: &[Vec<Dec<'a>>], out: &mut Vec<Declaration>) {
        for unit in units {
            self.decs(unit, out);
            self.settle(0);
        }
    }

    fn report(&mut self, fault: Fault) {
        let place = fault.marks.first().map(|&(span, _)| span);
        if self.store.is_exhausted() {
            return self.stop(place.unwrap_or_default());
        }
        if !self.is_stopped && self.reported.insert((place, fault.message.clone())) {
            self.errors += usize::from(!fault.kind.is_warning());
            self.is_stopped = self.errors >= ERRORS;
            self.faults.push(fault);
        }
    }

    fn ill_formed(&mut self, span: Span, message: String) {
        self.report(Fault::new(Kind::IllFormed, message).at(span, ""));
    }

    /// Reports that the steps have run out.
    fn stop(&mut self, span: Span) {
        if !std::mem::replace(&mut self.is_stopped, true) {
            let what = "the number of steps to find this program's types";
            let note = "functors and polymorphism can multiply the size of a program and its types";
            self.faults.push(Fault::over_limit(span, what, self.store.step_limit()).note(note));
            self.errors += 1;
        }
    }

    /// Elaborates a phrase with room on the stack, unless elaboration has stopped.
    fn descend<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> T) -> Option<T> {
        self.store.spend(2);
        let result = (!self.is_stopped).then(|| with_stack(|| work(self)));
        if self.store.is_exhausted() {
            self.stop(span);
        }
        result
    }

    /// Does `work`, and then forgets what it has bound.
    fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.scope.mark();
        let result = work(self);
        self.scope.truncate(mark);
        result
    }

    /// Does `work` one level further in.
    fn deeper<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.level += 1;
        let result = work(self);
        self.level -= 1;
        result
    }

    fn unknown(&mut self) -> Ty {
        self.store.unknown(self.level)
    }

    fn new(arena: &'a Bump, step_limit: usize) -> Self {
        let (mut store, mut draft) = (Store::new(arena, step_limit), Draft::default());
        let (mut scope, mut envs) = (Scope::default(), Arena::new());
        let (known, builtin) = initial::declare(&mut store, &mut draft, &mut scope, &mut envs);
        Elaborator {
            arena,
            store,
            scope,
            envs,
            signatures: Arena::new(),
            functors: Arena::new(),
            draft,
            known,
            builtin,
            level: OUTERMOST,
            prefix: String::new(),
            nesting: escape::Nesting::default(),
            is_repeat: false,
            pending: Vec::new(),
            mentions: Vec::new(),
            faults: Vec::new(),
            reported: HashSet::new(),
            errors: 0,
            is_stopped: false,
        }
    }
}
