//! A whole compilation: each declaration of a file and of its imports, in order.

use std::sync::Arc;

use atr_core::{Compiler, Global, GlobalId, Globals, Item, Labels, Names, Site, has_holes};
use atr_diagnostic::{Code, Diagnostic, Language, SourceFile};
use atr_ml::expand::Store;
use atr_syntax::{Binding, Grammar, Import, Loader, OpenFile, Visitor, declares_type, walk};
use atr_vm::{Definition, Origin, Program};

use crate::definition::Definer;
use crate::report::Report;
use crate::sml::{self, MlProgram, Standing};

/// Checking stops after this many errors, and shows at most this many warnings.
pub(crate) const MOST_REPORTS: usize = 50;

/// A program unless there were errors, and the errors and warnings in order.
#[derive(Debug)]
pub struct Compilation {
    pub program: Option<Program>,
    /// If there were errors, the definitions that none of them touches.
    pub partial: Option<Program>,
    pub reports: Vec<Report>,
    /// Present for Standard ML, once it has reached the core.
    pub ml: Option<Arc<MlProgram>>,
}

impl Compilation {
    /// As a run of these entries sees it, where `None` is the default one: an ML definition that
    /// they do not reach need not be proved.
    pub fn for_entries(mut self, entries: &[Option<&str>]) -> Compilation {
        let Some(ml) = &self.ml else { return self };
        let is_refused = |name| ml.value(name).is_some_and(|it| it.standing == Standing::Refused);
        if self.program.is_none() && !entries.iter().copied().any(is_refused) {
            self.program = self.partial.take();
            for Report { diagnostic, .. } in &mut self.reports {
                if diagnostic.code == Code::NotProved {
                    diagnostic.code = Code::NotReached;
                }
            }
        }
        self
    }
}

/// Compiles `root` with the visible definitions of `library` in scope, and links those it uses.
/// Standard ML has its Basis in the library's place.
pub fn compile(
    root: SourceFile,
    library: Option<&Program>,
    loader: &mut dyn Loader,
) -> Compilation {
    match root.language {
        Language::Atr => extend(Program::default(), root, Grammar::Declarations, library, loader),
        Language::Sml => sml::compile(root, loader, false).0,
    }
}

/// Like [`compile`], as if `root` came after the definitions of `program` in one file.
pub fn extend(
    program: Program,
    root: SourceFile,
    grammar: Grammar,
    library: Option<&Program>,
    loader: &mut dyn Loader,
) -> Compilation {
    let no_library = Program::default();
    let is_open = |it: &Definition| it.source.as_ref().is_some_and(|it| !declares_type(&it.text));
    let (globals, names) = Globals::new(program, library.unwrap_or(&no_library), is_open);
    let mut driver = Driver::new(Compiler::after(globals), grammar);
    let names = walk(Arc::new(root), grammar, names, loader, &mut driver);
    let Driver { compiler, reports, errors, .. } = driver;
    let program = compiler.globals.into_program(&names);
    let (program, partial) =
        if errors == 0 { (Some(program), None) } else { (None, Some(program)) };
    Compilation { program, partial, reports, ml: None }
}

/// The text of `root` in the core's grammar, unless it has errors, and the errors and warnings.
/// If `standalone`, the text holds all that it needs of its imports and of the library. That of
/// Standard ML always does.
pub fn expand(
    root: SourceFile,
    library: Option<&Program>,
    loader: &mut dyn Loader,
    standalone: bool,
) -> (Option<String>, Vec<Report>) {
    let (text, reports) = match root.language {
        Language::Atr => listing(root.clone(), library, loader, standalone),
        Language::Sml => {
            let (compilation, text) = sml::compile(root.clone(), loader, true);
            (text, compilation.reports)
        }
    };
    // Text that nests too deeply to be read again is given as it is.
    let laid_out = |text: String| {
        let file = SourceFile { text: text.clone(), language: Language::Atr, ..root };
        format(file, loader).unwrap_or(text)
    };
    (text.map(laid_out), reports)
}

fn listing(
    root: SourceFile,
    library: Option<&Program>,
    loader: &mut dyn Loader,
    standalone: bool,
) -> (Option<String>, Vec<Report>) {
    let no_library = Program::default();
    let mut compiler = Compiler::new(library.unwrap_or(&no_library));
    compiler.keep_terms();
    let grammar = Grammar::Declarations;
    let mut driver = Driver { items: Some(Vec::new()), ..Driver::new(compiler, grammar) };
    let names = walk(Arc::new(root), grammar, Names::new(), loader, &mut driver);
    let Driver { mut compiler, items, reports, errors, .. } = driver;
    let text = items.filter(|_| errors == 0).map(|it| compiler.listing(it, &names, standalone));
    (text, reports)
}

/// A file's text in the one style, or its first syntax error.
pub fn format(file: SourceFile, loader: &mut dyn Loader) -> Result<String, Box<Report>> {
    let file = Arc::new(file);
    atr_syntax::format(file.clone(), loader)
        .map_err(|diagnostic| Report { file, diagnostic }.into())
}

struct Driver<'l> {
    compiler: Compiler<'l>,
    /// What expansion has proved of the definitions so far.
    sizes: Store,
    /// That of the root file.
    grammar: Grammar,
    /// Present if the program is to be listed.
    items: Option<Vec<Item>>,
    reports: Vec<Report>,
    errors: usize,
}

impl<'l> Driver<'l> {
    fn new(compiler: Compiler<'l>, grammar: Grammar) -> Self {
        let (sizes, items, reports, errors) = Default::default();
        Driver { compiler, sizes, grammar, items, reports, errors }
    }

    fn definer<'d>(&'d mut self, names: &'d Names, site: &'d Site<'d>) -> Definer<'d, 'l> {
        Definer { compiler: &mut self.compiler, sizes: &mut self.sizes, names, site, advises: true }
    }

    fn is_wanted(&self, open: &OpenFile<GlobalId>, diagnostic: &Diagnostic) -> bool {
        let is_echo = diagnostic.code == Code::UnknownName && open.lacks_import;
        !is_echo
            && (!diagnostic.code.is_warning() || self.reports.len() - self.errors < MOST_REPORTS)
    }

    fn report(&mut self, open: &OpenFile<GlobalId>, diagnostic: Diagnostic) {
        self.errors += usize::from(!diagnostic.code.is_warning());
        self.reports.push(Report { file: open.file.clone(), diagnostic });
    }
}

impl Visitor for Driver<'_> {
    type Meaning = GlobalId;

    fn binding(
        &mut self,
        open: &OpenFile<GlobalId>,
        site: &Site<'_>,
        binding: Binding<'_>,
        mut diagnostics: Vec<Diagnostic>,
    ) -> Option<GlobalId> {
        let (name, is_own) = (binding.name().cloned(), site.origin == Origin::Own);
        let outcome = self.definer(&open.scope, site).define(binding, &mut diagnostics);
        let defined = outcome.map_err(|error| diagnostics.push(error)).ok().flatten();
        let grammar = if is_own { self.grammar } else { Grammar::Declarations };
        for diagnostic in diagnostics {
            if self.is_wanted(open, &diagnostic) {
                let sifted = self.definer(&open.scope, site).sift(diagnostic, grammar);
                self.report(open, sifted);
            }
        }
        let name = name?;
        let id = defined.unwrap_or_else(|| {
            let ty = name.annotation.map(|declared| declared.ty).filter(|ty| !has_holes(ty));
            self.compiler.globals.add(Global::new(&name.name, ty, Labels::Declared))
        });
        if let Some(items) = &mut self.items {
            items.push(Item::Definition { id, is_own });
        }
        Some(id)
    }

    fn import(&mut self, open: &OpenFile<GlobalId>, import: Import<'_, GlobalId>) {
        if let (Some(items), None, Some(names)) = (&mut self.items, open.entrance, import.scope) {
            items.push(Item::Import { path: import.path.into(), names: names.clone() });
        }
    }

    fn error(&mut self, open: &OpenFile<GlobalId>, error: Diagnostic) {
        self.report(open, error);
    }

    /// What follows a limit would only pass it again, or take as long.
    fn has_given_up(&self) -> bool {
        let last = self.reports.last().map(|report| report.diagnostic.code);
        self.errors >= MOST_REPORTS || last == Some(Code::OverLimit)
    }
}
