//! On generated programs, the IR's evaluator, the machine and Poly/ML give one result.

use atr::{ErrorKind, Language};
use atr_ml::ir::Limits;
use atr_ml::translate::{translate, translate_verbatim};

use crate::common::seeds;
use crate::{generator, ir, poly};

/// A longer run is left out, as it may pass the generator's claims.
const LIMITS: Limits = Limits { fuel: 4_000, memory: 1 << 24 };

/// Each call that ends within the limits, with its result. The simplifier must change neither that
/// nor the steps.
fn evaluated(program: &generator::Program) -> Vec<(&[String], String)> {
    let entry =
        |(index, args): (_, &Vec<_>)| format!("fun call{index} () = main {}\n", args.join(" "));
    let source =
        program.source.clone() + &program.calls.iter().enumerate().map(entry).collect::<String>();
    let typed = ir::typed(&source);
    let [verbatim, simplified] = [translate_verbatim, translate].map(|it| it(&typed).unwrap());
    assert_eq!((verbatim.check(), simplified.check()), (Ok(()), Ok(())), "{source}");
    let mut results = Vec::new();
    for (index, args) in program.calls.iter().enumerate() {
        let name = format!("call{index}");
        let outcome = |program, limits| {
            let run = ir::run(program, &name, limits);
            ir::literal(program, &name, &run).map(|literal| (literal, run.steps()))
        };
        let Some(result) = outcome(&simplified, LIMITS) else { continue };
        assert_eq!(
            outcome(&verbatim, Limits::default()).as_ref(),
            Some(&result),
            "{source}\n{name}"
        );
        results.push((&args[..], result.0));
    }
    results
}

/// A function cannot be shown, so neither can the argument of an exception that holds one.
fn agree(theirs: &str, evaluated: &str) -> bool {
    let is_bare = evaluated.strip_prefix("raise ").is_some_and(|name| !name.contains(' '));
    theirs == evaluated || is_bare && theirs.starts_with(&format!("{evaluated} "))
}

#[test]
fn the_evaluator_agrees_with_poly_ml() {
    let programs: Vec<_> = seeds(60).map(generator::program).collect();
    let results: Vec<_> = programs.iter().map(evaluated).collect();
    let (count, all) = (results.iter().flatten().count(), results.iter().flatten());
    let raised = all.filter(|result| result.1.starts_with("raise ")).count();
    println!("{count} runs, of which {raised} raise");
    assert!(count > 3 * programs.len() && raised * 2 < count || programs.len() < 50);

    let job = |(program, results): (&generator::Program, &Vec<(&[String], String)>)| {
        (
            program.source.clone(),
            results.iter().map(|it| format!("main {}", it.0.join(" "))).collect(),
        )
    };
    let jobs: Vec<_> = programs.iter().zip(&results).map(job).collect();
    let Some(expected) = poly::outcomes(&jobs) else { return };
    for ((program, results), expected) in programs.iter().zip(&results).zip(expected) {
        for ((args, ours), theirs) in results.iter().zip(expected) {
            assert!(agree(&theirs, ours), "{}\n{args:?}\n{ours}\n{theirs}", program.source);
        }
    }
}

#[test]
fn the_machine_agrees_with_the_evaluator() {
    let (mut agreed, mut stopped) = (0, 0);
    for program in seeds(30).map(generator::program) {
        let source = &program.source;
        let compiled = atr::Program::compile_as(source, Language::Sml);
        let compiled = compiled.unwrap_or_else(|error| panic!("{source}\n{error}"));
        for (args, expected) in evaluated(&program) {
            let call = args.iter().fold(compiled.call("main"), |call, arg| call.argument(arg));
            let found = match call.run() {
                Ok(outcome) => outcome.literal(),
                // Shared values can be longer than the generator claims.
                Err(error)
                    if error.kind() == ErrorKind::Claim
                        && error.to_string().contains("`size <=") =>
                {
                    stopped += 1;
                    continue;
                }
                Err(error) => match error.exception() {
                    Some(it) => [&it.name]
                        .into_iter()
                        .chain(&it.argument)
                        .fold("raise".into(), |all: String, it| all + " " + it),
                    None => error.to_string(),
                },
            };
            assert!(found == expected, "{source}\n{args:?}\n{expected}\n{found}");
            agreed += 1;
        }
    }
    println!("{agreed} runs agree, and {stopped} pass a claim");
    assert!(stopped <= 1 + agreed / 20);
}
