//! `atrvm sweep`: how cost grows with the size of the input.

mod curves;
mod experiment;
mod inputs;
mod parallel;
mod plot;
mod results;
mod sizes;
mod subjects;
mod table;

use std::io::Write;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::{fs, thread};

use atr_host::Failure;

use crate::common::Output;
use crate::cut_offs::CutOffOptions;
use crate::invocation::LimitOptions;
use crate::oracles::OracleOptions;
use experiment::Experiment;
use inputs::{Generator, Kind};
use results::Results;
use sizes::Sizes;
use subjects::{SubjectOptions, add_bounds, distinct};

/// Run entries on inputs of growing size, and show how their cost grows
#[derive(clap::Args)]
#[command(after_help = "Examples:
  atrvm sweep --std ins_sort,sel_sort --svg sorts.svg
  atrvm sweep sort.atr --input ascending,descending --sizes 10..100:10 --csv sort.csv
  atrvm sweep --std mul _ 255 --input word --sizes 64..4096")]
pub struct Sweep {
    #[command(flatten)]
    subjects: SubjectOptions,
    /// Elements of a list or bits of a word: 10,20,50, or 8..256 by doubling, or 100..500:100
    #[arg(long, default_value = "4..128")]
    sizes: Sizes,
    /// The kinds of input; each entry runs on each
    #[arg(long = "input", value_name = "KIND,…", value_delimiter = ',', default_value = "random")]
    kinds: Vec<Kind>,
    #[command(flatten)]
    generator: Generator,
    /// Write each cost and bound as CSV; - is standard output, in place of the table
    #[arg(long, value_name = "PATH")]
    csv: Option<PathBuf>,
    /// Draw costs and bounds on log axes; - is standard output, in place of the table
    #[arg(long, value_name = "PATH")]
    svg: Option<PathBuf>,
    /// The picture's title
    #[arg(long, value_name = "TEXT", requires = "svg")]
    title: Option<String>,
    /// Leave out the static bounds
    #[arg(long)]
    no_bound: bool,
    /// Write each input to DIR/KIND-SIZE.txt, which `atrvm run` takes as @PATH
    #[arg(long, value_name = "DIR")]
    save_inputs: Option<PathBuf>,
    /// How many runs go on at once [default: one for each core]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    #[command(flatten)]
    oracles: OracleOptions,
    #[command(flatten)]
    limits: LimitOptions,
    #[command(flatten)]
    cut_offs: CutOffOptions,
}

impl Sweep {
    pub fn execute(self, out: &mut Output) -> Result<(), Failure> {
        self.check_outputs()?;
        let (kinds, sizes): (Vec<_>, _) = (distinct(&self.kinds).copied().collect(), &self.sizes.0);
        kinds.iter().try_for_each(|kind| self.generator.check(*kind, sizes[sizes.len() - 1]))?;
        let (program, mut subjects) = self.subjects.open(&self.oracles)?;
        if !self.no_bound {
            add_bounds(&program, &mut subjects)?;
        }
        let experiment = Experiment {
            program: &program,
            subjects: &subjects,
            kinds,
            sizes,
            generator: &self.generator,
            oracles: &self.oracles.load()?,
        };
        if let Some(directory) = &self.save_inputs {
            save_inputs(&experiment, directory)?;
        }
        let threads = self.jobs.or(thread::available_parallelism().ok()).map_or(1, usize::from);
        let mut results = experiment.measure(threads, self.limits.budget())?;
        if let Some(arguments) = self.subjects.fixed_arguments() {
            results.inputs += &format!("; arguments {arguments}");
        }
        self.cut_offs.check_all(&atr_views::Warnings::of(&program, results.outcomes()))?;
        self.report(&results, out)?;
        results.limit_reached().map_or(Ok(()), |message| Err(Failure::limit(message)))
    }

    /// Finds now what would lose the results, or the program, after a long sweep.
    fn check_outputs(&self) -> Result<(), Failure> {
        if self.csv.is_some() && self.csv == self.svg {
            return Err(Failure::wrong_call("--csv and --svg need different paths"));
        }
        for path in self.csv.iter().chain(&self.svg).filter(|path| !is_standard_output(path)) {
            atr_host::refuse_to_overwrite(path, self.subjects.file())?;
            let shown = path.display();
            if !Path::new(".").join(path).parent().is_some_and(Path::is_dir) {
                return Err(Failure::faulty(format!("cannot write {shown}: no such directory")));
            }
        }
        Ok(())
    }

    /// Writes all that it can, even if some of it fails.
    fn report(&self, results: &Results, out: &mut Output) -> Result<(), Failure> {
        let csv = self.csv.iter().map(|path| (path, table::csv(results)));
        let svg = self.svg.iter().map(|path| (path, plot::plot(results, self.title.as_deref())));
        let (mut printed, mut written) = (table::table(results), Ok(()));
        for (path, text) in csv.chain(svg) {
            if is_standard_output(path) {
                printed = text;
            } else {
                written = written.and(atr_host::write_atomically(path, text.as_bytes()));
            }
        }
        let printed = out.write_all(printed.as_bytes()).and_then(|()| out.flush());
        written.and(printed.map_err(Failure::from))
    }
}

fn is_standard_output(path: &Path) -> bool {
    path == Path::new("-")
}

/// A call's second input is `KIND-SIZE-2.txt`, and so on.
fn save_inputs(experiment: &Experiment<'_>, directory: &Path) -> Result<(), Failure> {
    fs::create_dir_all(directory).map_err(|cause| {
        Failure::faulty(format!("cannot make {}: {cause}", directory.display()))
    })?;
    let places = experiment.subjects.iter().map(|subject| subject.gaps()).max().unwrap_or(0);
    for &kind in &experiment.kinds {
        for &size in experiment.sizes {
            for place in 0..places {
                let suffix = if place == 0 { String::new() } else { format!("-{}", place + 1) };
                let path = directory.join(format!("{}-{size}{suffix}.txt", kind.name()));
                let text = kind.literal(&experiment.generator.input(kind, size, place)) + "\n";
                atr_host::write_atomically(&path, text.as_bytes())?;
            }
        }
    }
    Ok(())
}
