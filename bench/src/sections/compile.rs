//! How fast `atrc compile` is, from reading the source to writing the bytecode, at two sizes that
//! are timed in turn. Blank lines and comments do not count.

use anyhow::Result;

use super::Bench;
use crate::measure::sibling;
use crate::report::{Figures, cell, grouped, mebibytes, progress, seconds};
use crate::workloads::{Group, WORKLOADS};

/// A kind of program: its name, its smaller size in lines, and a source of about that many.
pub type Shape = (&'static str, usize, fn(usize) -> String);

pub const SHAPES: [Shape; 6] = [
    ("the workloads, repeated", 20_000, workloads),
    ("the same, with no labels", 20_000, erased),
    ("definitions that each use the last twice", 2_000, chain),
    ("textbook `fun` programs, repeated", 2_000, textbook),
    ("nested functions, shifted by a word", 1_000, shifted_by_arguments),
    ("nested functions, shifted by a body", 1_000, shifted_by_bodies),
];

pub fn run(bench: &mut Bench) -> Result<()> {
    let mut figures =
        Figures::new("Compiling", &["program", "lines", "seconds", "MiB", "lines a second"]);
    let job = bench.job("compile", &[])?;
    for (name, size, source) in SHAPES {
        progress("compile", name);
        let sources = [1, 10].map(|factor| source(factor * bench.scaled(size)));
        let atrc = |file: &str, source: &str| -> Result<_> {
            job.write(file, source)?;
            Ok(job.process(sibling("atrc")?).with(["compile", file]))
        };
        let processes = [atrc("small.atr", &sources[0])?, atrc("large.atr", &sources[1])?];
        for (source, timing) in sources.iter().zip(bench.in_turn(processes)?) {
            bench.expect_success(name, &timing);
            let lines = source.lines().count();
            let mut row = vec![name.to_owned(), grouped(lines as u64), cell(&timing, seconds)];
            if let Ok(sample) = timing {
                let pace = lines as f64 / sample.seconds;
                row.extend([mebibytes(&sample), grouped(pace as u64)]);
            }
            figures.row(row);
        }
    }
    figures.print();
    Ok(())
}

/// Ordinary code. Each copy shadows the one before, and is compiled all the same.
fn workloads(lines: usize) -> String {
    let bitwise = WORKLOADS.iter().filter(|workload| workload.group == Group::Bitwise);
    repeated(bitwise.map(|workload| workload.source), lines)
}

fn textbook(lines: usize) -> String {
    macro_rules! programs {
        ($($name:literal)*) => { [$(include_str!(concat!("../../../tests/fun/textbook/", $name, ".atr"))),*] };
    }
    let sources = programs!(
        "common_subsequence" "fold_insert" "horner" "insertion_sort" "merge" "modular_power"
        "outer_product" "pairs" "palindrome" "run_lengths" "selection_sort" "sieve" "split"
        "transpose" "zip_with"
    );
    repeated(sources.into_iter(), lines)
}

fn erased(lines: usize) -> String {
    let labelled = workloads(lines);
    let parts =
        labelled.split("N_").map(|part| part.trim_start_matches(['e', 'b', 'd', 'ε', '□', '◇']));
    parts.collect::<Vec<_>>().join("N")
}

/// Inference that read a definition again at each use would take exponential time.
fn chain(lines: usize) -> String {
    let links =
        (1..lines).map(|link| format!("val f{link} = fn g x => f{0} g (f{0} g x)\n", link - 1));
    "val f0 = fn g x => g x\n".to_owned()
        + &links.collect::<String>()
        + &format!("val main = f{} succ\n", lines - 1)
}

fn repeated(sources: impl Iterator<Item = &'static str>, lines: usize) -> String {
    let sources = sources.flat_map(|source| source.split("(*"));
    let code = sources.map(|text| text.split_once("*)").map_or(text, |(_, code)| code));
    let code: Vec<_> = code.flat_map(str::lines).filter(|line| !line.trim().is_empty()).collect();
    (code.join("\n") + "\n").repeat(lines.div_ceil(code.len()))
}

const APPLY: &str = "val apply : (N_e -> N_d) -> N_e -> N_d = fn f x => f x\n";

/// Each call's word has a higher label than the last one's, so its head shifts further.
fn shifted_by_arguments(depth: usize) -> String {
    let opening = "apply (fn x => down (\n".repeat(depth / 2);
    let closing = ") x) (c0 x)\n".repeat(depth / 2);
    format!("{APPLY}val main = fn (x : N_e) =>\n{opening}x{closing}")
}

/// Each call must shift, and only its function's body shows it. A checker that tries one shift
/// after another takes exponential time.
fn shifted_by_bodies(depth: usize) -> String {
    let opening = "apply (fn x =>\n".repeat(depth / 2);
    let closing = ") eps\n".repeat(depth / 2);
    format!("{APPLY}val main = fn (high : N_dbd) =>\n{opening}high{closing}")
}
