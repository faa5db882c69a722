//! Prints the IR of an ML file, and evaluates each entry that takes no arguments.
//!
//! ```text
//! cargo run -p atr-ml --example ir -- FILE.sml [--verbatim]
//! ```

use std::process::ExitCode;

use atr_diagnostic::SourceFile;
use atr_ml::fault::Fault;
use atr_ml::ir::{Evaluator, Limits};
use atr_ml::{elaborate, translate};
use atr_syntax::NoImports;

fn main() -> ExitCode {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let Some(Ok(text)) = args.first().map(std::fs::read_to_string) else {
        eprintln!("usage: ir FILE.sml [--verbatim]");
        return ExitCode::FAILURE;
    };
    let root = SourceFile::named(&args[0], text);
    let elaboration = elaborate::elaborate(translate::BASIS, root, &mut NoImports);
    let report = |fault: &Fault| {
        let place = elaboration.files.location(fault.marks[0].0);
        eprintln!("{place}: {}", fault.message);
    };
    elaboration.faults.iter().for_each(report);
    let Some(typed) = &elaboration.program else { return ExitCode::FAILURE };
    let is_verbatim = args.iter().any(|arg| arg == "--verbatim");
    let translate = if is_verbatim { translate::translate_verbatim } else { translate::translate };
    let Ok(program) = translate(typed).inspect_err(report) else { return ExitCode::FAILURE };

    print!("{program}");
    let mut evaluator = Evaluator::new(&program);
    for entry in program.entries.iter().filter(|entry| entry.signature.parts().is_empty()) {
        let run = evaluator.run(entry.function, Vec::new(), Limits::default());
        println!("{} gives {:?} in {} steps", entry.name, run.outcome, run.steps());
    }
    ExitCode::SUCCESS
}
