//! One declaration, from its resolved tree to verified code: expand, label, check, emit.

use std::sync::Arc;

use atr_vm::{Definition, Origin, Signature, Source, VerifyError};

use crate::check::{self, Typed};
use crate::diagnostic::{Checked, Code, Diagnostic};
use crate::emit::{Emitted, emit};
use crate::globals::{Global, GlobalId, Globals, Home, Kept, Labels, Names};
use crate::infer::{self, Failure};
use crate::syntax::{Annotation, Binder, ExprKind, Span, Tree, has_holes};
use crate::{SourceFile, advice, expand, names};

/// Where a declaration stands.
pub(crate) struct Site<'s> {
    pub file: Arc<SourceFile>,
    pub origin: Origin,
    pub line: u32,
    pub column: u32,
    pub span: Span,
    pub doc: &'s str,
}

pub(crate) struct Definer<'d, 'l> {
    pub globals: &'d mut Globals<'l>,
    /// The file's names so far.
    pub names: &'d Names,
    pub site: &'d Site<'d>,
    /// Whether this only tries a fix, so that an error needs no advice.
    pub is_trial: bool,
    pub warnings: Vec<Diagnostic>,
}

/// A term of the core that the checker has accepted.
pub(crate) struct Labelled<'s> {
    pub tree: Tree<'s>,
    typed: Typed,
    labels: Labels,
}

/// Why a term has no type.
pub(crate) struct Unlabelled {
    /// What inference found, if it was asked.
    pub inference: Option<Failure>,
    /// What the checker says of the labels as they are written.
    checker: Option<Box<Diagnostic>>,
}

/// How a definition's arguments and value are read.
#[derive(Clone, Default)]
pub(crate) struct Reading {
    pub signature: Option<Signature>,
    pub is_fun: bool,
}

impl Definer<'_, '_> {
    /// A `val` or a `fun`. There is none if it uses one whose error is reported already.
    pub fn val(&mut self, name: &Binder<'_>, mut tree: Tree<'_>) -> Checked<Option<GlobalId>> {
        names::resolve(&mut tree, name, [self.names, &self.globals.library_names])?;
        let has_shapes = |id: GlobalId| self.globals[id].signature.is_some();
        let is_core = !tree.has_sugar() && !tree.globals().any(has_shapes);
        let is_usable = |id: GlobalId| {
            self.globals[id].ty.is_some() && (is_core || self.globals[id].home != Home::Nowhere)
        };
        if !tree.globals().all(is_usable) {
            return if is_core { check::recursions(&tree).map(|_| None) } else { Ok(None) };
        }
        if !is_core {
            return expand::declaration(self, name, &tree).map(Some);
        }
        let declared = name.annotation.as_ref();
        let labelled = self.label(tree, declared);
        let labelled = labelled.map_err(|refused| self.explain(*refused, declared))?;
        self.define(name, labelled, Reading::default()).map(Some)
    }

    pub fn oracle(&mut self, name: &Binder<'_>, ty: Annotation) -> Checked<GlobalId> {
        check::oracle_type(&ty)?;
        let global = Global::new(&name.name, Some(ty.ty), Labels::Declared);
        self.enter(name, global, false, Emitted::default())
    }

    /// Labels that are all written are checked as they stand. Inference fills in any that are not,
    /// and gives each use of a definition its own.
    pub fn label<'s>(
        &mut self,
        mut tree: Tree<'s>,
        declared: Option<&Annotation>,
    ) -> Result<Labelled<'s>, Box<(Tree<'s>, Unlabelled)>> {
        let is_declared = declared.is_some_and(|declared| !has_holes(&declared.ty));
        let is_open = |id: GlobalId| self.globals[id].labels == Labels::Inferred;
        let uses_open = tree.globals().any(is_open);
        let is_written = !tree.annotations_mut().any(|annotation| has_holes(&annotation.ty))
            && (is_declared || (declared.is_none() && !uses_open));
        let labels = |otherwise| if is_declared { Labels::Declared } else { otherwise };
        let checker = match is_written.then(|| check::val(&tree, declared, self.globals)) {
            Some(Ok(typed)) => {
                return Ok(Labelled { tree, typed, labels: labels(Labels::Checked) });
            }
            Some(Err(error)) if error.code == Code::NeedsAnnotation => None,
            Some(Err(error)) if error.code.is_about_labels() || uses_open => Some(Box::new(error)),
            Some(Err(error)) => return Err(Box::new((tree, error.into()))),
            None => None,
        };
        let ty = match infer::labels(&mut tree, declared, self.globals) {
            Ok(ty) => ty,
            Err(failure) => {
                return Err(Box::new((tree, Unlabelled { inference: Some(failure), checker })));
            }
        };
        let span = declared.map_or(tree[tree.root].span, |declared| declared.span);
        match check::val(&tree, Some(&Annotation { ty, span }), self.globals) {
            Ok(typed) => Ok(Labelled { tree, typed, labels: labels(Labels::Inferred) }),
            Err(error) => Err(Box::new((tree, checker.map_or(error, |first| *first).into()))),
        }
    }

    /// The error for a term that has no type, with the fixes that are worth trying.
    pub fn explain(
        &mut self,
        (tree, Unlabelled { inference, checker }): (Tree<'_>, Unlabelled),
        declared: Option<&Annotation>,
    ) -> Diagnostic {
        let error = match (checker, inference) {
            (Some(error), _) => *error,
            (None, failure) => failure.expect("one refused").explain(&tree, declared, self.globals),
        };
        if self.is_trial { error } else { advice::on_labels(error, &tree, declared, self.globals) }
    }

    pub fn define(
        &mut self,
        name: &Binder<'_>,
        Labelled { tree, typed, labels }: Labelled<'_>,
        Reading { signature, is_fun }: Reading,
    ) -> Checked<GlobalId> {
        let global =
            Global { signature, ..Global::new(&name.name, Some(typed.ty.clone()), labels) };
        if tree.globals().any(|used| self.globals[used].home == Home::Nowhere) {
            return Ok(self.globals.add(global));
        }
        let emitted = emit(&tree, &typed, self.site.span, self.globals);
        let emitted = emitted.map_err(|cause| too_large(name, &cause))?;
        let id = self.enter(name, global, is_fun, emitted)?;
        if let Some(kept) = &mut self.globals.kept {
            kept.insert(id, Kept { tree: tree.into_owned(), file: Some(self.site.file.clone()) });
        }
        Ok(id)
    }

    fn enter(
        &mut self,
        name: &Binder<'_>,
        global: Global,
        is_fun: bool,
        Emitted { code, spans, binders, supplied }: Emitted,
    ) -> Checked<GlobalId> {
        let Site { ref file, origin, line, column, span, doc } = *self.site;
        let (text, file) = (file.text[span.range()].into(), file.name.clone());
        let doc = if name.is_supplied { String::new() } else { doc.into() };
        let source = Some(Source { file, line, column, text, doc, spans, binders, supplied });
        let (signature, id) = (global.signature.clone(), self.globals.add(global));
        let plain = Definition::new(&*name.name, self.globals.ty(id).clone());
        let definition = Definition { origin, source, signature, is_fun, ..plain };
        self.globals.define(id, definition, code).map_err(|cause| too_large(name, &cause))?;
        Ok(id)
    }
}

impl From<Diagnostic> for Unlabelled {
    fn from(error: Diagnostic) -> Self {
        Unlabelled { inference: None, checker: Some(Box::new(error)) }
    }
}

impl Tree<'_> {
    fn has_sugar(&self) -> bool {
        self.exprs.iter().any(|expr| matches!(expr.kind, ExprKind::Sugar(_)))
    }
}

/// The verifier accepts whatever the checker does, short of its limits.
fn too_large(name: &Binder<'_>, cause: &VerifyError) -> Diagnostic {
    Diagnostic::new(Code::OverLimit, cause.to_string()).at(name.span, "in this definition")
}
