//! Time and memory at ten times the size, beside the number of rules applied.
//!
//! The two sizes are timed in turn. The rules are counted by a further run, with `--rules`, which
//! is not timed and must give the same value and cost.

use anyhow::Result;

use super::Bench;
use crate::job::Job;
use crate::measure::{Failure, Sample, Timing};
use crate::report::{Figures, grouped, mebibytes, progress, ratio, rounded, seconds};

pub fn run(bench: &mut Bench) -> Result<()> {
    let mut figures = Figures::new(
        "At ten times the size",
        &["workload", "size", "rules", "seconds", "MiB", "ns a rule", "growth"],
    );
    for workload in bench.workloads() {
        progress("growth", workload.name);
        let sizes = [1, 10].map(|factor| factor * bench.scaled(workload.size));
        let [small, large] = sizes.map(|size| {
            let prepared = bench.workload_job(&format!("{}-{size}", workload.name), workload, size);
            prepared.map(|(job, _)| job)
        });
        let jobs = [small?, large?];
        let timings = bench.in_turn([jobs[0].atrvm()?, jobs[1].atrvm()?])?;
        let mut before = None;
        for ((size, job), timing) in sizes.into_iter().zip(&jobs).zip(timings) {
            let mut row = vec![workload.name.to_owned(), grouped(size as u64)];
            match with_rules(bench, job, timing)? {
                Ok((sample, rules)) => {
                    let pace = sample.seconds * 1e9 / rules as f64;
                    row.extend([
                        grouped(rules),
                        seconds(&sample),
                        mebibytes(&sample),
                        rounded(pace),
                    ]);
                    row.extend(before.replace(pace).map(|before| ratio(pace / before)));
                }
                Err(failure) => {
                    row.push(failure.brief().into());
                    bench.errors.push(format!("{} at size {size}: {failure}", workload.name));
                }
            }
            figures.row(row);
        }
    }
    figures.print();
    Ok(())
}

/// A timed run, and how many rules it applied.
fn with_rules(bench: &Bench, job: &Job, timing: Timing) -> Result<Result<(Sample, u64), Failure>> {
    let counting = job.atrvm()?.with(["--rules"]);
    let counted = if timing.is_ok() { bench.time(&counting)? } else { timing.clone() };
    Ok(timing.and_then(|sample| {
        let (timed, counted) = (sample.answer(), counted?.answer());
        if ["value", "cost"].iter().any(|key| timed[key] != counted[key]) {
            return Err(Failure::Failed("--rules changes the answer".into()));
        }
        let rules = counted["rules"].as_object().into_iter().flat_map(|rules| rules.values());
        Ok((sample, rules.filter_map(|tally| tally["count"].as_u64()).sum()))
    }))
}
