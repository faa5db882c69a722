//! One declaration of an `.atr` file, from its syntax tree to verified code.

use atr_core::{Binder, Compiler, GlobalId, Home, Names, Reading, Site, check_recursions};
use atr_diagnostic::{Checked, Diagnostic};
use atr_ml::expand::{Expander, Store, reversed_lists};
use atr_syntax::{Binding, Tree, resolve};

pub(crate) struct Definer<'d, 'l> {
    pub compiler: &'d mut Compiler<'l>,
    pub sizes: &'d mut Store,
    /// The file's names so far.
    pub names: &'d Names,
    pub site: &'d Site<'d>,
    /// Whether an error comes with fixes to try.
    pub advises: bool,
}

impl Definer<'_, '_> {
    /// There is no definition if `binding` has an error that is reported already, or uses one that has.
    pub fn define(
        &mut self,
        binding: Binding<'_>,
        warnings: &mut Vec<Diagnostic>,
    ) -> Checked<Option<GlobalId>> {
        match binding {
            Binding::Val { name, tree } => self.val(&name, tree, warnings),
            Binding::Oracle { name, ty } => self.compiler.oracle(self.site, &name, ty).map(Some),
            Binding::Broken { .. } => Ok(None),
        }
    }

    /// A term goes straight to the core unless it has sugar, or uses a definition that has shapes.
    fn val(
        &mut self,
        name: &Binder,
        tree: Tree<'_>,
        warnings: &mut Vec<Diagnostic>,
    ) -> Checked<Option<GlobalId>> {
        let Definer { ref mut compiler, ref mut sizes, names, site, advises } = *self;
        let globals = &compiler.globals;
        let tree = resolve(tree, name, [names, &globals.library_names])?;
        let uses_shapes = tree.globals().any(|id| globals[id].signature.is_some());
        match tree.to_core(&site.file).filter(|_| !uses_shapes) {
            Some(term) if term.globals().any(|id| globals[id].ty.is_none()) => {
                check_recursions(&term).map(|_| None)
            }
            Some(term) => {
                warnings.extend(reversed_lists(&tree, globals));
                let typed = compiler.label(term, name.annotation.as_ref());
                let typed = typed.map_err(|untyped| compiler.explain(*untyped, advises))?;
                compiler.emit(site, name, typed, Reading::default()).map(Some)
            }
            None if tree.globals().any(|id| globals[id].home == Home::Nowhere) => Ok(None),
            None => Expander { compiler, sizes, site, advises, warnings }
                .declaration(name, &tree)
                .map(Some),
        }
    }
}
