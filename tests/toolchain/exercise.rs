//! What must hold of any bytes at all, read as source or as bytecode. A failure is a panic.
//!
//! The fuzz targets include this file, so that a finding can be replayed as a test.

use atr_compiler::{Code, NoImports, SourceFile, compile, expand, parse_word};
use atr_optimiser::Run;
use atr_vm::{Argument, Budget, Call, DefId, Oracles, Program, RunError, Word};

const BUDGET: Budget<'static> = Budget { fuel: 50_000, memory: 8 << 20, watch: None };

/// Text gives errors that can be shown, or a program that survives being saved or expanded.
pub fn source(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    if let Ok(word) = parse_word(&text) {
        assert_eq!(parse_word(&format!("{word:?}")).ok(), Some(word));
    }
    let file = SourceFile::named("fuzz.atr", text);
    let compilation = compile(file.clone(), Some(atr_stdlib::library()), &mut NoImports);
    for report in &compilation.reports {
        let shown = report.render(false);
        // Code that the checker passes and the verifier refuses is reported under this code.
        assert!(report.diagnostic.code != Code::OverLimit || shown.contains("limit of"), "{shown}");
    }
    let has_errors = compilation.reports.iter().any(|report| !report.diagnostic.code.is_warning());
    assert_eq!(compilation.program.is_none(), has_errors);
    compilation.program.iter().for_each(survives_saving);
    if let (Some(core), _) = expand(file, Some(atr_stdlib::library()), &mut NoImports, true) {
        let again = compile(SourceFile::named("core.atr", &core), None, &mut NoImports);
        assert!(again.program.is_some(), "{core}\n{}", again.reports[0].render(false));
    }
}

/// A version-1 file with this body, and a true length and checksum.
pub fn sealed(body: &[u8]) -> Vec<u8> {
    let header = [b"\x89ATR\x01\x00".as_slice(), &(body.len() as u32).to_le_bytes()].concat();
    let checksum = crc32fast::hash(&[&header, body].concat());
    [&header[..], &checksum.to_le_bytes(), body].concat()
}

/// A forged file is refused, or runs alike on both machines within its limits. Says if it loaded.
pub fn bytecode(body: &[u8]) -> bool {
    let Ok(program) = Program::from_bytes(&sealed(body)) else { return false };
    survives_saving(&program);
    assert!(program.disassembly().to_string().lines().count() >= program.code_len());
    for (entry, _) in program.definitions().rev().take(4) {
        [3, 150].into_iter().for_each(|bits| runs_alike(&program, entry, bits));
    }
    true
}

fn survives_saving(program: &Program) {
    assert!(Program::from_bytes(&program.to_bytes()).as_ref() == Ok(program));
}

fn runs_alike(program: &Program, entry: DefId, bits: usize) {
    const PARAMETER: &str = "a parameter";
    let params = program.definition(entry).ty.params.iter().enumerate();
    let arguments = params.map(|(index, param)| match param.is_word() {
        true => Argument::Word((index..bits).map(|bit| bit * bit % 7 < 3).collect()),
        false => Argument::Oracle(PARAMETER.to_owned()),
    });
    let Ok(call) = Call::new(program, entry, arguments.collect()) else { return };
    let oracles = || {
        let mut oracles = Oracles::default();
        let names = program.definitions().map(|(_, definition)| definition.name.as_str());
        for name in names.chain([PARAMETER]) {
            let answer = |question: &[Word]| Ok(question[0].bits().rev().chain([true]).collect());
            oracles.bind(name, Box::new(answer));
        }
        oracles
    };
    let tiered = call.run(&mut oracles(), BUDGET);
    let traced = call.trace(&mut oracles(), BUDGET, &mut ());
    assert!(tiered.iter().all(|outcome| outcome.cost <= BUDGET.fuel));
    // The machines need different amounts of memory.
    if ![&tiered, &traced].iter().any(|run| matches!(run, Err(RunError::OutOfMemory(_)))) {
        assert_eq!(tiered, traced, "run (left) against trace\n{}", program.disassembly());
    }
}
