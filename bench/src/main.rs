//! The benchmark. Every figure is of a whole process, and every ratio is of runs made in turn.
//!
//! Each section's module gives its method. A run of ours that fails, or an answer that differs from
//! a peer's, is an error.

mod job;
mod measure;
mod peers;
mod report;
mod sections;
#[cfg(test)]
mod tests;
mod workloads;

use std::path::PathBuf;

use anyhow::{Result, anyhow, ensure};
use atr_vm::Word;
use clap::builder::PossibleValuesParser;
use clap::{Parser, ValueEnum, value_parser};

use peers::Peer;
use sections::Bench;
use workloads::WORKLOADS;

/// Time atrvm against the same programs in OCaml, Lua and Poly/ML, and print tables in Markdown
#[derive(Parser)]
#[command(name = "bench/run", bin_name = "bench/run", after_help = EXAMPLES)]
struct Options {
    /// What to measure [default: all]
    #[arg(value_enum)]
    sections: Vec<Section>,
    /// Only these workloads
    #[arg(short, long, value_name = "NAME", value_delimiter = ',')]
    #[arg(value_parser = PossibleValuesParser::new(WORKLOADS.iter().map(|w| w.name)))]
    workloads: Vec<String>,
    /// Only these peers; with no name, none
    #[arg(short, long, value_name = "NAME", value_delimiter = ',', num_args = 0..=1)]
    #[arg(default_values = Peer::ALL.map(Peer::name))]
    peers: Vec<Peer>,
    /// Multiply every size by this
    #[arg(short, long, value_name = "FACTOR", default_value_t = 1.0, value_parser = factor)]
    scale: f64,
    /// Keep the fastest of this many runs
    #[arg(short, long, value_name = "N", default_value_t = 3, value_parser = value_parser!(u32).range(1..))]
    rounds: u32,
    /// Stop a run after this much processor time
    #[arg(long, value_name = "SECONDS", default_value_t = 600, value_parser = value_parser!(u64).range(1..))]
    timeout: u64,
    /// Measure nothing: write each workload's source, bytecode, arguments and translations here
    #[arg(long, value_name = "DIR", conflicts_with = "sections")]
    write: Option<PathBuf>,
    /// Measure the speed of this program in place of the workloads
    #[arg(long, value_name = "FILE", conflicts_with_all = ["sections", "workloads", "scale"])]
    program: Option<PathBuf>,
    /// An argument of --program: a word, or @PATH for one in a file
    #[arg(long = "arg", value_name = "WORD", requires = "program", value_parser = word)]
    arguments: Vec<Word>,
}

const EXAMPLES: &str = "Examples:
  bench/run
  bench/run speed --workloads multiply,gcd --peers ocamlopt --rounds 1
  bench/run --program sort.atr --arg @numbers.txt
  bench/run --write files && atrvm run files/gcd/program.atrb @files/gcd/1.txt @files/gcd/2.txt";

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Section {
    /// Time and peak memory, against the peers
    Speed,
    /// Time and memory at ten times the size, beside the rules applied
    Growth,
    /// A small run against an empty process
    Startup,
    /// Lines compiled a second
    Compile,
    /// The stdlib on a very long word and a long list
    Large,
}

fn factor(text: &str) -> Result<f64> {
    let factor: f64 = text.parse()?;
    ensure!(factor > 0.0 && factor <= 100.0, "it must be above 0 and at most 100");
    Ok(factor)
}

fn word(text: &str) -> Result<Word> {
    let text = text.strip_prefix('@').map_or(Ok(text.to_owned()), std::fs::read_to_string)?;
    atr_compiler::parse_word(&text).map_err(|diagnostic| anyhow!(diagnostic.message))
}

fn main() -> Result<()> {
    let (options, scratch) = (Options::parse(), tempfile::tempdir()?);
    let directory = options.write.clone().unwrap_or_else(|| scratch.path().to_owned());
    let mut bench = Bench { options, directory, errors: Vec::new() };
    if bench.options.write.is_some() {
        return sections::speed::prepare(&bench).map(drop);
    }
    let sections = match bench.options.sections.as_slice() {
        _ if bench.options.program.is_some() => vec![Section::Speed],
        [] => Section::value_variants().to_vec(),
        chosen => chosen.to_vec(),
    };
    for section in sections {
        match section {
            Section::Speed => sections::speed::run(&mut bench)?,
            Section::Growth => sections::growth::run(&mut bench)?,
            Section::Startup => sections::startup::run(&bench)?,
            Section::Compile => sections::compile::run(&mut bench)?,
            Section::Large => sections::large::run(&mut bench)?,
        }
    }
    ensure!(bench.errors.is_empty(), "{}", bench.errors.join("\n"));
    Ok(())
}
