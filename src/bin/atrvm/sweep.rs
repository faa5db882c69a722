//! `atrvm sweep`: how cost grows with the size of the input.

use std::io::Write;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::{fs, thread};

use atr_host::{Destination, Failure};
use atr_views::sweep::{self, Folder, Generator, InputFile, Kind, Results, Sizes};
use atr_views::{Parameter, Picture, distinct};

use crate::common::{MetricOptions, Output, remark};
use crate::cut_offs::CutOffOptions;
use crate::invocation::LimitOptions;
use crate::oracles::OracleOptions;
use crate::subjects::{SubjectOptions, subjects};
use crate::{arguments, parallel, terminal};

/// Run entries on inputs of growing size, and show how their cost grows
#[derive(clap::Args)]
#[command(after_help = "Examples:
  atrvm sweep --std ins_sort,sel_sort --svg sorts.svg
  atrvm sweep sort.atr --input ascending,descending --sizes 10..50:10 --csv sort.csv
  atrvm sweep insertion.sml merge.sml --metric steps
  atrvm sweep --std reverse --input nxnx8 --sizes 2..8
  atrvm sweep --std mul _ 255 --input word --sizes 64..4096")]
pub struct Sweep {
    #[command(flatten)]
    subjects: SubjectOptions,
    #[command(flatten)]
    metric: MetricOptions,
    /// Elements of a list or bits of a word: 10,20,50, or 8..256 by doubling, or 100..500:100
    /// [default: 4..128, and less for nested lists]
    #[arg(long)]
    sizes: Option<Sizes>,
    /// Lists (random, ascending, descending), ML's integers and trees (signed, balanced, left, right),
    /// words (word, ones, zeros), a size with n in it (nxnx8), the dearest input found (worst), or a folder of your own; each entry runs on each
    #[arg(long = "input", value_name = "KIND,…", value_delimiter = ',', default_value = "random")]
    kinds: Vec<PathBuf>,
    /// The length of each number in a list
    #[arg(long, value_name = "N", default_value_t = Generator::default().bits as i64, value_parser = 1..=64)]
    bits: i64,
    /// The same seed gives the same inputs
    #[arg(long, value_name = "N", default_value_t = Generator::default().seed)]
    seed: u64,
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
        let loaded = self.subjects.open(&self.oracles)?;
        let subjects = subjects(&loaded, self.metric.measure()?)?;
        let kinds = self.kinds.iter().map(|text| kind(text, &subjects[0].first_input()));
        let kinds: Vec<_> = distinct(&kinds.collect::<Result<Vec<_>, _>>()?).cloned().collect();
        let generator = Generator { bits: self.bits as u64, seed: self.seed };
        let sweep = sweep::Sweep::new(&subjects, &kinds, self.sizes.as_ref(), generator);
        let (mut sweep, oracles) = (sweep?, self.oracles.load()?);

        let saved = self.save_inputs.as_ref().map(|folder| claim_inputs(&sweep, folder));
        let saved = saved.transpose()?.unwrap_or_default();
        let claim = |path: &Option<PathBuf>| path.as_ref().map(Destination::claim).transpose();
        let (csv, svg) = (claim(&self.csv)?, claim(&self.svg)?);
        // A run that fails can then be repeated by hand.
        save_inputs(&saved, |file| sweep.literal(file))?;

        for reason in if self.no_bound { Vec::new() } else { sweep.find_bounds() } {
            remark(format_args!("note: no bound is shown: {reason}"));
        }
        let threads = self.jobs.or(thread::available_parallelism().ok()).map_or(1, usize::from);
        let points =
            parallel::run_all(sweep.tasks(), threads, self.limits.budget(), |task, budget| {
                // Each point has oracles of its own, as under `atrvm run`.
                sweep.measure(task, &mut oracles.start(), budget).map_err(Failure::faulty)
            })?;
        let found = save_inputs(&saved, |file| points[file.task].found.get(file.gap).cloned());
        let mut results = sweep.results(points);
        results.inputs += &self.subjects.fixed_arguments();
        self.cut_offs.check_all(&results.warnings)?;
        results.exceptions().iter().for_each(arguments::print_note);
        self.report(&results, csv, svg, out).and(found)?;
        results.limit_reached().map_or(Ok(()), |message| Err(Failure::limit(message)))
    }

    /// Writes all that it can, even if some of it fails.
    fn report(
        &self,
        results: &Results,
        csv: Option<Destination>,
        svg: Option<Destination>,
        out: &mut Output,
    ) -> Result<(), Failure> {
        let has_table = !csv.iter().chain(&svg).any(Destination::is_standard_output);
        let csv = csv.map_or(Ok(()), |file| file.write(results.csv().as_bytes()));
        let picture = Picture::titled(&self.title);
        let svg = svg.map_or(Ok(()), |file| file.write(results.plot(&picture).as_bytes()));
        let caveats = results.caveats().into_iter().filter(|_| !has_table);
        caveats.for_each(|caveat| remark(format_args!("note: {caveat}")));
        let table = if has_table { results.table(terminal::is_styled()) } else { String::new() };
        let printed = out.write_all(table.as_bytes()).and_then(|()| out.flush());
        csv.and(svg).and(printed.map_err(Failure::from))
    }
}

/// A kind by its name, or else the files in a folder.
fn kind(text: &Path, parameter: &Parameter) -> Result<Kind, Failure> {
    let name = text.to_string_lossy().into_owned();
    match name.parse() {
        Ok(kind) => return Ok(kind),
        Err(_) if text.is_dir() => {}
        Err(_) if text.is_file() => {
            return Err(Failure::wrong_call(format!(
                "{name} is a file; --input takes a folder of them"
            )));
        }
        Err(_) if name.contains(std::path::is_separator) => {
            return Err(Failure::faulty(format!("cannot read {name}: no such folder")));
        }
        Err(advice) => return Err(Failure::wrong_call(format!("--input: {advice}"))),
    }
    let paths = fs::read_dir(text).and_then(|all| all.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> =
        paths.map_err(|cause| Failure::faulty(format!("cannot read {name}: {cause}")))?;
    let is_hidden =
        |path: &Path| path.file_name().is_some_and(|name| name.as_encoded_bytes()[0] == b'.');
    paths.retain(|path| !path.is_dir() && !is_hidden(path));
    paths.sort();
    if paths.is_empty() {
        return Err(Failure::faulty(format!("the folder {name} holds no file")));
    }
    let read = |path: &PathBuf| {
        let (name, text) = (path.display().to_string(), atr_host::read_text(path)?);
        let mut notes = Vec::new();
        let written = atr_host::file_argument(&name, &text, parameter, &mut notes)?;
        notes.iter().for_each(arguments::print_note);
        Ok((name, written))
    };
    Ok(Kind::Folder(Folder {
        name,
        inputs: paths.iter().map(read).collect::<Result<_, Failure>>()?,
    }))
}

fn claim_inputs(
    sweep: &sweep::Sweep<'_>,
    folder: &Path,
) -> Result<Vec<(InputFile, Destination)>, Failure> {
    fs::create_dir_all(folder)
        .map_err(|cause| Failure::faulty(format!("cannot make {}: {cause}", folder.display())))?;
    let claim = |(name, file)| Ok((file, Destination::claim(folder.join::<String>(name))?));
    sweep.input_files().into_iter().map(claim).collect()
}

/// Writes those whose literal is known.
fn save_inputs(
    files: &[(InputFile, Destination)],
    literal: impl Fn(InputFile) -> Option<String>,
) -> Result<(), Failure> {
    let mut known = files.iter().filter_map(|(file, path)| Some((literal(*file)? + "\n", path)));
    known.try_for_each(|(text, path)| path.write(text.as_bytes()))
}
