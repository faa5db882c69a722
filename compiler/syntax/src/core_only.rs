//! Compiles files that keep to the paper's grammar and use no library. The standard library is
//! built so, without the rest of the compiler.

use std::sync::Arc;

use atr_core::{Compiler, GlobalId, Reading, Site};
use atr_diagnostic::{Checked, Code, Diagnostic, SourceFile};
use atr_vm::Program;

use crate::{Binding, Grammar, Loader, OpenFile, Scope, Visitor, resolve, walk};

/// The program, or else the first error or warning, with its places.
pub fn compile_core(root: SourceFile, loader: &mut dyn Loader) -> Result<Program, String> {
    let no_library = Program::default();
    let mut visitor = CoreOnly { compiler: Compiler::new(&no_library), error: None };
    let names = walk(Arc::new(root), Grammar::Declarations, Scope::new(), loader, &mut visitor);
    visitor.error.map_or_else(|| Ok(visitor.compiler.globals.into_program(&names)), Err)
}

struct CoreOnly<'l> {
    compiler: Compiler<'l>,
    error: Option<String>,
}

impl CoreOnly<'_> {
    fn define(
        &mut self,
        scope: &Scope<GlobalId>,
        site: &Site<'_>,
        binding: Binding<'_>,
    ) -> Checked<Option<GlobalId>> {
        match binding {
            Binding::Val { name, tree } => {
                let resolved = resolve(tree, &name, [scope, &Scope::new()])?;
                let term = resolved.to_core(&site.file).ok_or_else(|| {
                    Diagnostic::new(Code::NeedsLibrary, "this is outside the paper's grammar")
                        .at(name.span, "it has a `fun`, a pattern, an operator, a list or a tuple")
                })?;
                self.compiler.define(site, &name, term, Reading::default()).map(Some)
            }
            Binding::Oracle { name, ty } => self.compiler.oracle(site, &name, ty).map(Some),
            Binding::Broken { .. } => Ok(None),
        }
    }
}

impl Visitor for CoreOnly<'_> {
    type Meaning = GlobalId;

    fn binding(
        &mut self,
        open: &OpenFile<GlobalId>,
        site: &Site<'_>,
        binding: Binding<'_>,
        diagnostics: Vec<Diagnostic>,
    ) -> Option<GlobalId> {
        let first = diagnostics.into_iter().next();
        let defined = first.map_or_else(|| self.define(&open.scope, site, binding), Err);
        defined.map_err(|error| self.error(open, error)).ok()?
    }

    fn error(&mut self, open: &OpenFile<GlobalId>, error: Diagnostic) {
        let SourceFile { path, text, .. } = &*open.file;
        let marks = error.marks.iter().map(|mark| {
            let line = 1 + text[..mark.span.start].matches('\n').count();
            format!("\n{path}:{line}: `{}` {}", &text[mark.span.clone()], mark.label)
        });
        self.error = Some(error.message + &marks.collect::<String>());
    }

    fn has_given_up(&self) -> bool {
        self.error.is_some()
    }
}
