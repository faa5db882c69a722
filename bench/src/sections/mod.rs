//! The benchmark's sections. Each measures one thing and prints its tables.

pub mod compile;
pub mod growth;
pub mod large;
pub mod speed;
pub mod startup;

use std::path::PathBuf;

use anyhow::Result;
use atr_vm::{Program, Word};

use crate::Options;
use crate::job::Job;
use crate::measure::{self, Failure, Process, Timing};
use crate::workloads::{Inputs, WORKLOADS, Workload};

/// What the sections share.
pub struct Bench {
    pub options: Options,
    /// Where jobs keep their files.
    pub directory: PathBuf,
    /// What went wrong on our side so far. The remaining figures are still worth having.
    pub errors: Vec<String>,
}

impl Bench {
    fn workloads(&self) -> Vec<&'static Workload> {
        let names = &self.options.workloads;
        WORKLOADS.iter().filter(|w| names.is_empty() || names.iter().any(|n| n == w.name)).collect()
    }

    fn scaled(&self, size: usize) -> usize {
        ((size as f64 * self.options.scale).round() as usize).max(2)
    }

    fn job(&self, name: &str, arguments: &[Word]) -> Result<Job> {
        Job::new(self.directory.join(name), arguments)
    }

    /// A workload at this size, compiled.
    fn workload_job(&self, name: &str, workload: &Workload, size: usize) -> Result<(Job, Program)> {
        match workload.inputs(size) {
            Inputs::Words(words) => {
                let job = self.job(name, &words)?;
                let program = job.compile(&job.write("program.atr", workload.source)?)?;
                Ok((job, program))
            }
            Inputs::Constants(constants) => {
                let job = self.job(name, &[])?;
                let program = job.compile(&job.write("program.sml", workload.source)?)?;
                Ok((job.with_constants(workload.source, &program, &constants)?, program))
            }
        }
    }

    fn time(&self, process: &Process) -> Result<Timing> {
        process.time(self.options.timeout)
    }

    fn in_turn<const N: usize>(&self, processes: [Process; N]) -> Result<[Timing; N]> {
        let timings = self.all_in_turn(&processes.map(Ok))?;
        Ok(timings.try_into().expect("each process has a timing"))
    }

    fn all_in_turn(&self, processes: &[Result<Process, Failure>]) -> Result<Vec<Timing>> {
        measure::fastest_in_turn(processes, self.options.rounds, self.options.timeout)
    }

    /// Notes a failure of one of our own programs.
    fn expect_success(&mut self, subject: &str, timing: &Timing) {
        if let Err(failure) = timing {
            self.errors.push(format!("{subject}: {failure}"));
        }
    }
}
