//! `atrvm run` of a small bytecode file against an empty process: the medians of runs made in turn.

use anyhow::Result;
use atr_vm::Word;

use super::Bench;
use crate::report::{Figures, progress, rounded};
use crate::workloads::INSERTION_SORT;

const RUNS: usize = 201;

pub fn run(bench: &Bench) -> Result<()> {
    progress("startup", INSERTION_SORT.name);
    let job = bench.job("startup", &[Word::from_list([5, 3, 8, 1].map(Word::from_number))])?;
    job.compile(&job.write("program.atr", INSERTION_SORT.source)?)?;
    let processes = [job.process("true"), job.atrvm()?];
    let mut milliseconds = [Vec::new(), Vec::new()];
    for _ in 0..RUNS {
        for (process, times) in processes.iter().zip(&mut milliseconds) {
            times.push(bench.time(process)??.seconds * 1e3);
        }
    }
    let [empty, ours] =
        milliseconds.map(|mut times| *times.select_nth_unstable_by(RUNS / 2, f64::total_cmp).1);

    let mut figures =
        Figures::new("Start-up in milliseconds", &["run", "atrvm", "empty process", "more"]);
    let times = [ours, empty, ours - empty].map(rounded);
    figures.row(["sorting four numbers".into()].into_iter().chain(times));
    figures.print();
    Ok(())
}
