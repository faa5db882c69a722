//! Definitions, one after another, from their terms to verified code.

use std::collections::HashMap;
use std::sync::Arc;

use atr_diagnostic::{Checked, Code, Diagnostic, SourceFile, Span};
use atr_vm::{Definition, Origin, Program, Signature, Source, VerifyError};

use crate::check;
use crate::emit::{Emitted, emit};
use crate::globals::{Global, Globals, Home, Labels};
use crate::infer::Instances;
use crate::label::Typed;
use crate::term::{Binder, GlobalId, Term};
use crate::types::Annotation;
use crate::variant::Variants;

/// The definitions so far, and what has been found out about them.
pub struct Compiler<'l> {
    pub globals: Globals<'l>,
    pub(crate) instances: Instances,
    pub(crate) variants: Variants,
    /// Each definition's term with its labels, if the program is to be listed.
    pub(crate) terms: Option<HashMap<GlobalId, Term>>,
}

/// Where a declaration stands. Bytecode keeps its text, and the places of the instructions in it.
#[derive(Clone)]
pub struct Site<'s> {
    pub file: Arc<SourceFile>,
    pub origin: Origin,
    /// Where `span` starts, counted from 1; columns count characters.
    pub line: u32,
    pub column: u32,
    pub span: Span,
    /// The comment directly above, without its brackets.
    pub doc: &'s str,
}

/// How a definition's arguments and value are read. The default is as bare words.
#[derive(Clone, Default)]
pub struct Reading {
    pub signature: Option<Signature>,
    /// Whether arguments must have the signature's shapes.
    pub is_fun: bool,
}

impl<'l> Compiler<'l> {
    /// Starts a program that may use the visible definitions of `library`.
    pub fn new(library: &'l Program) -> Self {
        Compiler::after(Globals::new(Program::default(), library, |_| false).0)
    }

    /// Goes on after the definitions in `globals`.
    pub fn after(globals: Globals<'l>) -> Self {
        Compiler {
            globals,
            instances: Instances::default(),
            variants: Variants::default(),
            terms: None,
        }
    }

    /// Keeps the terms from now on, so that [`Self::listing`] shows them with their names and notes.
    pub fn keep_terms(&mut self) {
        self.terms.get_or_insert_default();
    }

    /// Labels, checks and emits `val name = term`. The annotation of `name` is its declared type.
    pub fn define(
        &mut self,
        site: &Site<'_>,
        name: &Binder,
        term: Term,
        reading: Reading,
    ) -> Checked<GlobalId> {
        let typed = self.label(term, name.annotation.as_ref());
        let typed = typed.map_err(|untyped| self.explain(*untyped, false))?;
        self.emit(site, name, typed, reading)
    }

    /// Adds a definition. It gets no code if it uses one that has none, because of an error.
    pub fn emit(
        &mut self,
        site: &Site<'_>,
        name: &Binder,
        Typed { term, typing, labels }: Typed,
        Reading { signature, is_fun }: Reading,
    ) -> Checked<GlobalId> {
        let global =
            Global { signature, ..Global::new(&name.name, Some(typing.ty.clone()), labels) };
        if term.globals().any(|used| self.globals[used].home == Home::Nowhere) {
            return Ok(self.globals.add(global));
        }
        let emitted = emit(&term, &typing, site.span, &mut self.globals);
        let emitted = emitted.map_err(|cause| too_large(name, &cause))?;
        let id = self.enter(site, name, global, is_fun, emitted)?;
        if let Some(terms) = &mut self.terms {
            terms.insert(id, term);
        }
        Ok(id)
    }

    pub fn oracle(&mut self, site: &Site<'_>, name: &Binder, ty: Annotation) -> Checked<GlobalId> {
        check::oracle_type(&ty)?;
        let global = Global::new(&name.name, Some(ty.ty), Labels::Declared);
        self.enter(site, name, global, false, Emitted::default())
    }

    fn enter(
        &mut self,
        site: &Site<'_>,
        name: &Binder,
        global: Global,
        is_fun: bool,
        Emitted { code, spans, binders, supplied }: Emitted,
    ) -> Checked<GlobalId> {
        let Site { ref file, origin, line, column, span, doc } = *site;
        let (text, file) = (file.text[span.range()].into(), file.name.clone());
        let doc = if name.is_supplied { String::new() } else { doc.into() };
        let source = Some(Source { file, line, column, text, doc, spans, binders, supplied });
        let (signature, id) = (global.signature.clone(), self.globals.add(global));
        let plain = Definition::new(&name.name, self.globals.ty(id).clone());
        let definition = Definition { origin, source, signature, is_fun, ..plain };
        self.globals.define(id, definition, code).map_err(|cause| too_large(name, &cause))?;
        Ok(id)
    }
}

/// The verifier accepts whatever the checker does, short of its limits.
fn too_large(name: &Binder, cause: &VerifyError) -> Diagnostic {
    Diagnostic::new(Code::OverLimit, cause.to_string()).at(name.span, "in this definition")
}
