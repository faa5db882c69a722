//! What is timed is right: the workloads, their translations, and the programs to compile.

use std::process::Command;

use atr_compiler::{NoImports, SourceFile};
use atr_model::Case;
use atr_optimiser::Run;
use atr_vm::coding::Interface;
use atr_vm::{Argument, Budget, Call, Machine, Oracles, Outcome, Program, Word};
use serde_json::{Value, json};

use crate::job::Job;
use crate::measure::Failure;
use crate::peers::{Peer, write_sources};
use crate::sections::compile::SHAPES;
use crate::workloads::{Inputs, WORKLOADS, list, sorted};

fn compile(source: &str) -> Program {
    compile_file(SourceFile::named("test.atr", source))
}

fn compile_file(file: SourceFile) -> Program {
    let compiled = atr_compiler::compile(file, Some(atr_stdlib::library()), &mut NoImports);
    compiled.program.unwrap_or_else(|| panic!("{}", compiled.reports[0].render(false)))
}

fn call<'p>(program: &'p Program, arguments: &[Word]) -> Call<'p> {
    let arguments = arguments.iter().cloned().map(Argument::Word).collect();
    Call::new(program, program.default_entry().unwrap(), arguments).unwrap()
}

fn run(call: &Call) -> Outcome {
    call.run(&mut Oracles::default(), Budget::default()).unwrap()
}

fn numbers_in(list: &Word) -> Vec<u128> {
    list.to_list().unwrap().iter().map(|number| number.to_number().unwrap()).collect()
}

fn gcd(x: u128, y: u128) -> u128 {
    if y == 0 { x } else { gcd(y, x % y) }
}

/// Of a longest common subsequence.
fn common_length(xs: &[u128], ys: &[u128]) -> u128 {
    let mut row = vec![0; ys.len() + 1];
    for x in xs {
        let above = row.clone();
        for (at, y) in ys.iter().enumerate() {
            row[at + 1] = if x == y { above[at] + 1 } else { row[at].max(above[at + 1]) };
        }
    }
    row[ys.len()]
}

/// What a workload is meant to compute.
fn meaning(name: &str, arguments: &[Word]) -> Word {
    let number = |index: usize| arguments[index].to_number().unwrap();
    let bits = |index: usize| arguments[index].bits().collect::<Vec<_>>();
    let repeated = |count: usize, start: Vec<bool>, step: &dyn Fn(&[bool], usize) -> bool| {
        let next = |row: Vec<bool>, _| (0..row.len()).map(|at| step(&row, at)).collect();
        (0..count).fold(start, next).into_iter().collect()
    };
    let numbers = |index: usize| numbers_in(&arguments[index]);
    let pairs = || numbers(0).into_iter().flat_map(|x| numbers(0).into_iter().map(move |y| (x, y)));
    match name {
        "primes" => list(numbers(0).into_iter().filter(|&n| (2..n).all(|k| n % k > 0))),
        "pair_sums" => Word::from_number(pairs().map(|(x, y)| y.saturating_sub(x)).sum()),
        "lcs" => Word::from_number(common_length(&numbers(1), &numbers(2))),
        "collatz" => {
            let step = |n: u128, _| if n.is_multiple_of(2) { n / 2 } else { 3 * n + 1 };
            Word::from_number(bits(0).into_iter().fold(number(1), step))
        }
        "modular_power" => {
            Word::from_number((0..number(1)).fold(1, |power, _| power * number(0) % number(2)))
        }
        "matrix" => {
            let rows = |index: usize| arguments[index].to_list().unwrap().into_iter();
            let dot = |xs: &Word, ys: Word| {
                numbers_in(xs).iter().zip(numbers_in(&ys)).map(|(x, y)| x * y).sum()
            };
            Word::from_list(rows(0).map(|xs| list(rows(1).map(|ys| dot(&xs, ys)))))
        }
        "coprime" => Word::from_number(pairs().filter(|&(x, y)| gcd(x, y) == 1).count() as u128),
        "histogram" => {
            let all = numbers(0);
            list(all.iter().map(|x| all.iter().filter(|&y| x == y).count() as u128))
        }
        "digit_sums" => {
            let sum = |n: u128| n.to_string().bytes().map(|digit| u128::from(digit - b'0')).sum();
            list(numbers(0).into_iter().map(sum))
        }
        "insertion_sort" | "selection_sort" | "merge_sort" => sorted(&arguments[0]),
        "multiply" => Word::from_number(number(0) * number(1)),
        "gcd" => Word::from_number(gcd(number(0), number(1))),
        "counter" => {
            Word::from_number((bits(0).len() * bits(1).len()) as u128).bits().rev().collect()
        }
        "deep" => {
            repeated(bits(1).len(), bits(0), &|row, at| row[at..].iter().fold(false, |p, q| p ^ q))
        }
        "automaton" => repeated(bits(0).len(), bits(1), &|row, at| {
            let cell = |index: usize| u8::from(row.get(index) == Some(&true));
            110u8 >> (4 * cell(at.wrapping_sub(1)) + 2 * cell(at) + cell(at + 1)) & 1 == 1
        }),
        "folds" => {
            let mut hash = Vec::new();
            for flip in bits(0) {
                let digit = |remainder, bit: bool| (2 * remainder + u8::from(bit != flip)) % 3;
                let start = u8::from(hash.last() == Some(&true));
                hash.push(arguments[1].bits().fold(start, digit) != 0);
            }
            hash.into_iter().rev().collect()
        }
        "fun_sort" => sorted(&arguments[0]),
        "fun_sieve" => {
            list(numbers_in(&arguments[0]).into_iter().filter(|n| (2..*n).all(|d| n % d != 0)))
        }
        "fun_polynomials" => {
            let (p, q) = (numbers_in(&arguments[0]), numbers_in(&arguments[1]));
            let term = |power: usize, at: usize| Some(p.get(at)? * q.get(power - at)?);
            list(
                (0..p.len() + q.len() - 1)
                    .map(|power| (0..=power).filter_map(|at| term(power, at)).sum()),
            )
        }
        "plain" => {
            let (x, y) = (bits(0), bits(1));
            let step = |other: &[bool], rest: &[bool], below: Vec<bool>| match below.first() {
                _ if rest.get(1) == Some(&true) => rest.to_vec(),
                Some(false) => [&[true], &below[..]].concat(),
                _ => other.to_vec(),
            };
            let inner =
                |start, i| (0..y.len()).rev().fold(start, |it, j| step(&x[i..], &y[j..], it));
            (0..x.len()).rev().fold(Vec::new(), inner).into_iter().collect()
        }
        "search" => {
            let (text, pattern) = (bits(0), bits(1));
            let marks = (0..pattern.len()).rev().flat_map(|from| {
                let found = (0..text.len()).filter(|&at| text[at..].starts_with(&pattern[from..]));
                vec![true; found.count()].into_iter().chain([false])
            });
            marks.collect()
        }
        _ => panic!("{name} has no meaning yet"),
    }
}

#[test]
fn each_workload_computes_what_it_says_on_both_machines() {
    for workload in WORKLOADS {
        let Inputs::Words(arguments) = workload.inputs(20) else { continue };
        let program = compile(workload.source);
        let call = call(&program, &arguments);
        let outcome = run(&call);
        assert_eq!(outcome.value, meaning(workload.name, &arguments), "{}", workload.name);
        assert!(outcome.cut_offs.is_empty(), "a clock of {} runs out", workload.name);
        assert!(outcome.drops.is_empty(), "{} drops a word", workload.name);
        let traced = call.trace(&mut Oracles::default(), Budget::default(), &mut ());
        assert_eq!(traced, Ok(outcome), "{}", workload.name);
    }
}

/// Says whether the program can be translated. A peer that is not installed is passed over.
fn check_peers(source: &str, arguments: &[Word], peers: &[Peer]) -> bool {
    let (program, scratch) = (compile(source), tempfile::tempdir().unwrap());
    let job = Job::new(scratch.path().to_owned(), arguments).unwrap();
    if write_sources(&program, &job).is_err() {
        return false;
    }
    let Outcome { value, cost, .. } = run(&call(&program, arguments));
    for peer in peers {
        let process = match peer.build(&job) {
            Err(Failure::Missing) => continue,
            built => built.unwrap_or_else(|failure| panic!("{peer:?} {failure}\n{source}")),
        };
        let mut command = Command::new(&process.command[0]);
        command.args(&process.command[1..]).current_dir(process.directory);
        let Ok(output) = command.output() else { continue };
        let answer: Value = serde_json::from_slice(&output.stdout).unwrap_or_default();
        let errors = String::from_utf8_lossy(&output.stderr);
        assert_eq!(
            answer,
            json!({"value": value.to_string(), "cost": cost}),
            "{peer:?} {errors}\n{source}"
        );
    }
    true
}

#[test]
fn the_peers_give_our_answer_on_each_workload() {
    for workload in WORKLOADS {
        if let Inputs::Words(arguments) = workload.inputs(8) {
            assert!(check_peers(workload.source, &arguments, &[Peer::Ocamlrun, Peer::Luajit]));
        }
    }
}

#[test]
fn each_ml_workload_has_one_outcome_on_both_machines_and_polys_value() {
    for workload in WORKLOADS {
        let Inputs::Constants(constants) = workload.inputs(12) else { continue };
        let program = compile_file(SourceFile::named("test.sml", workload.source));
        let scratch = tempfile::tempdir().unwrap();
        let job = Job::new(scratch.path().to_owned(), &[]).unwrap();
        let job = job.with_constants(workload.source, &program, &constants).unwrap();
        let read = |file| std::fs::read_to_string(job.directory.join(file)).unwrap();
        let words = job.argument_files.iter().map(|file| atr_compiler::parse_word(&read(file)));
        let call = call(&program, &Vec::from_iter(words.map(Result::unwrap)));
        let outcome = run(&call);
        assert_eq!(run(&call.clone().on(Machine::Cek)), outcome, "{}", workload.name);

        let process = match Peer::Poly.build(&job) {
            // Debian has the library that `polyc` links in a package of its own.
            Err(Failure::Failed(cause)) if cause.contains("-lpolyml") => continue,
            Err(Failure::Missing) => continue,
            built => built.unwrap_or_else(|failure| panic!("{} {failure}", workload.name)),
        };
        let mut command = Command::new(job.directory.join(&process.command[0]));
        let output = command.args(&process.command[1..]).current_dir(&job.directory).output();
        let literal = Interface::of(&program, call.entry()).unwrap().show(&outcome.value).unwrap();
        let answer: Value = serde_json::from_slice(&output.unwrap().stdout).unwrap();
        assert_eq!(answer, json!({"literal": literal}), "{}", workload.name);
    }
}

#[test]
fn the_peers_give_our_answer_on_generated_programs() {
    let word = |argument| match argument {
        atr_model::Argument::Word(bits) => Some(Word::from_iter(bits)),
        atr_model::Argument::Oracle(_) => None,
    };
    let translated = (0..40).map(Case::generate).filter(|case| {
        let inputs = case.inputs(0, 12);
        let is_quick = case.evaluate(&inputs, 100_000).is_some();
        let arguments: Option<Vec<_>> = inputs.args.into_iter().map(word).collect();
        is_quick
            && arguments
                .is_some_and(|arguments| check_peers(&case.source(), &arguments, &[Peer::Lua54]))
    });
    assert!(translated.count() >= 25);
}

#[test]
fn each_shape_compiles_and_has_about_the_lines_asked_for() {
    for (name, _, source) in SHAPES {
        let source = source(400);
        assert!((400..650).contains(&source.lines().count()), "{name}");
        assert!(compile(&source).find("main").is_some(), "{name}");
    }
}
