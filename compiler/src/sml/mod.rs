//! The compilation of a Standard ML file: its stages, one after another.

mod reports;
mod steps;
mod summary;

use std::sync::Arc;

use atr_core::{Compiler, Item, Names};
use atr_diagnostic::SourceFile;
use atr_ml::fault::Fault;
use atr_ml::lower::{Expansion, lower};
use atr_ml::source::Files;
use atr_ml::{elaborate, ir, refusal, translate, typed};
use atr_syntax::Loader;
use atr_vm::Program;

use crate::driver::Compilation;
use crate::report::Report;

pub use steps::{NoSteps, StepContext, StepCounter};
pub use summary::{MlProgram, MlValue, Standing};

/// A program whose every stage has run. Some of its entries may be refused.
struct Lowered {
    typed: typed::Program,
    ir: ir::Program,
    expansion: Expansion,
}

/// Runs the stages until one has an error, and adds their errors and warnings to `faults`.
fn run_stages(
    root: SourceFile,
    loader: &mut dyn Loader,
    compiler: &mut Compiler<'_>,
    faults: &mut Vec<Fault>,
) -> (Files, Option<Lowered>) {
    let elaboration = elaborate::elaborate(translate::BASIS, root, loader);
    let files = elaboration.files;
    faults.extend(elaboration.faults);
    let Some(typed) = elaboration.program else { return (files, None) };
    let lowered = translate::translate(&typed).and_then(|ir| {
        let expansion = lower(&ir, &files, compiler)?;
        faults.extend(refusal::explain(&ir, &files, &expansion.refusals));
        Ok(Lowered { typed, ir, expansion })
    });
    (files, lowered.map_err(|fault| faults.push(fault)).ok())
}

/// Also gives the program's text in the core's grammar, if that `is_listed` and there is no error.
pub(crate) fn compile(
    root: SourceFile,
    loader: &mut dyn Loader,
    is_listed: bool,
) -> (Compilation, Option<String>) {
    let (mut compiler, mut faults) = (Compiler::new(atr_stdlib::ml_runtime()), Vec::new());
    if is_listed {
        compiler.keep_terms();
    }
    let (files, lowered) = run_stages(root, loader, &mut compiler, &mut faults);
    let is_sound = faults.iter().all(|fault| fault.kind.is_warning());
    let mut reports = reports::of_faults(&files, faults);
    let Some(Lowered { typed, ir, mut expansion }) = lowered else {
        return (Compilation { program: None, partial: None, reports, ml: None }, None);
    };
    let ml = MlProgram::new(&typed, ir, files, &mut expansion);
    reports.extend(ml.unary_warning());

    // The core's entry is the last definition, unless there is a `main`.
    let entries = ml.ir.entries.iter().zip(&expansion.entries);
    let mut certified: Vec<_> =
        entries.filter_map(|(entry, it)| Some((entry, it.as_ref()?))).collect();
    certified.sort_by_key(|(entry, _)| Some(entry.name.as_str()) == ml.default_entry());
    let definitions = certified.iter().map(|(_, it)| it.definition);
    let names: Names =
        definitions.clone().map(|id| (compiler.globals[id].name.clone(), id)).collect();
    let text = (is_listed && is_sound).then(|| {
        let items = definitions.map(|id| Item::Definition { id, is_own: true });
        compiler.listing(items.collect(), &names, true)
    });
    let program: Program = compiler.globals.into_program(&names);
    let (program, partial) = if is_sound { (Some(program), None) } else { (None, Some(program)) };
    (Compilation { program, partial, reports, ml: Some(Arc::new(ml)) }, text)
}

/// The names in scope at the end of an ML file, the Basis's too.
pub fn ml_names(root: SourceFile, loader: &mut dyn Loader) -> Vec<String> {
    let names = elaborate::elaborate(translate::BASIS, root, loader).names;
    names.into_iter().map(|(name, _)| name).collect()
}

/// The type of a value at the end of an ML file, or the errors. Nothing is evaluated or proved.
pub fn ml_type(
    root: SourceFile,
    loader: &mut dyn Loader,
    name: &str,
) -> Result<String, Vec<Report>> {
    let elaboration = elaborate::elaborate(translate::BASIS, root, loader);
    let mut exports = elaboration.program.into_iter().flat_map(|program| program.exports);
    let found = exports.find(|export| export.name == name).map(|export| export.shown_type);
    found.ok_or_else(|| reports::of_faults(&elaboration.files, elaboration.faults))
}
