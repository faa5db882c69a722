//! `atrvm worst`: the dearest run that a search finds at given sizes.

use std::ffi::OsString;
use std::io::Write;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use atr_host::Failure;
use atr_views::grouped;
use atr_views::worst::{PLANNED, Search, USUAL_SECONDS};
use atr_vm::{Budget, Oracles, RunError, Size};

use crate::common::{EntryOptions, MetricOptions, Output, remark};
use crate::cut_offs::CutOffOptions;
use crate::invocation::LimitOptions;
use crate::oracles::OracleOptions;
use crate::subjects::{GAP, SubjectOptions, subjects};
use crate::terminal;

/// Search the inputs of given sizes for the dearest run, and compare it with the bound
#[derive(clap::Args)]
#[command(after_help = "Examples:
  atrvm worst --std ins_sort --at 16x8 --time 1
  atrvm worst gcd.atr --at 32,32 --runs 200 --json")]
pub struct Worst {
    /// Source or bytecode; left out with --std
    file: Option<OsString>,
    /// An argument as for `run`, or _ for an input that is searched for. Without a _ the input comes
    /// last; without any ARG, each word parameter is one
    #[arg(value_name = "ARG", allow_negative_numbers = true)]
    arguments: Vec<OsString>,
    #[command(flatten)]
    entry: EntryOptions,
    /// A size for each input: 400 bits, or 64x8 for 64 elements of 8 bits, or 64x4x8 [default: small
    /// sizes that suit the entry]
    #[arg(long, value_name = "SIZE,…", value_delimiter = ',')]
    at: Vec<Size>,
    #[command(flatten)]
    metric: MetricOptions,
    /// The longest that the search may take
    #[arg(long, value_name = "SECONDS", default_value_t = USUAL_SECONDS, value_parser = seconds)]
    time: f64,
    /// Make exactly N runs, however long they take
    #[arg(long, value_name = "N", conflicts_with = "time", value_parser = clap::value_parser!(u64).range(1..))]
    runs: Option<u64>,
    /// The same seed gives the same search
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    oracles: OracleOptions,
    #[command(flatten)]
    limits: LimitOptions,
    #[command(flatten)]
    cut_offs: CutOffOptions,
}

fn seconds(text: &str) -> Result<f64, &'static str> {
    let seconds = text.parse().ok().filter(|seconds: &f64| *seconds > 0.0);
    seconds.ok_or("write a number above 0, such as 0.5 or 60")
}

impl Worst {
    pub fn execute(self, out: &mut Output) -> Result<(), Failure> {
        let (started, EntryOptions { entry, std, no_std, language }) =
            (Instant::now(), &self.entry);
        let (entry, std) = (entry.iter().cloned().collect(), std.iter().cloned().collect());
        let (file, arguments) = (self.file.clone(), self.arguments.clone());
        let options =
            SubjectOptions { file, arguments, entry, std, no_std: *no_std, language: *language };
        let loaded = options.open(&self.oracles)?;
        let [subject] = &subjects(&loaded, self.metric.measure()?)?[..] else {
            return Err(Failure::wrong_call("give either one FILE or `--std NAME`"));
        };
        let sizes = subject.sizes_or_modest(&self.at);
        let mut search = Search::new(subject, &sizes, self.seed)?;
        // One set of oracles serves all runs, so that all get the same answers.
        let mut oracles = self.oracles.load()?.start();
        if let Err(reason) = search.find_bound() {
            remark(format_args!("note: no bound is shown: {reason}"));
        }
        self.search(&mut search, &mut oracles, started)?;

        let mut worst = search.worst(&oracles).expect("a run has ended");
        let mut found = worst.arguments.into_iter();
        let fill =
            |written: &String| if written == GAP { found.next() } else { Some(written.clone()) };
        worst.arguments = loaded[0].entries[0].written.iter().filter_map(fill).collect();
        self.cut_offs.check_all(&worst.warnings)?;
        if self.json {
            return Ok(writeln!(out, "{}", worst.json())?);
        }
        let sizes: Vec<_> = sizes.iter().map(Size::to_string).collect();
        writeln!(out, "the dearest of {} runs at {}", grouped(worst.runs), sizes.join(","))?;
        for argument in &worst.arguments {
            writeln!(out, "{}", terminal::shortened(argument))?;
        }
        worst.raised.iter().try_for_each(|raised| writeln!(out, "raises {}", raised.literal()))?;
        let metric = subject.metric_title();
        writeln!(out, "{metric} {}", worst.amount())?;
        if let Some(bound) = &worst.bound {
            let ratio = worst.ratio().map(|ratio| format!(" ({ratio} times the {metric})"));
            writeln!(out, "bound {bound}{}", ratio.unwrap_or_default())?;
            worst.caveat.iter().try_for_each(|caveat| writeln!(out, "  {caveat}"))?;
        }
        Ok(())
    }

    /// Ends at least one run, or fails.
    fn search(
        &self,
        search: &mut Search<'_>,
        oracles: &mut Oracles<'_>,
        started: Instant,
    ) -> Result<(), Failure> {
        let is_late = || self.runs.is_none() && started.elapsed().as_secs_f64() > self.time;
        let watch = |_| if is_late() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
        let budget = Budget { watch: Some(&watch), ..self.limits.budget() };
        let [runs, cost] = [0, 0].map(AtomicU64::new);
        let status = || {
            let [runs, cost] = [&runs, &cost].map(|count| grouped(count.load(Relaxed)));
            format!("{runs} runs done, the dearest takes {cost}")
        };
        let ended = terminal::with_progress(status, || {
            while self.runs.map_or(!search.is_done(PLANNED * self.time), |all| search.runs() < all)
            {
                search.step(oracles, budget)?;
                runs.store(search.runs(), Relaxed);
                cost.store(search.amount().unwrap_or(0), Relaxed);
            }
            Ok(())
        });
        match (ended, search.runs()) {
            (Err(RunError::Stopped), 0) => Err(Failure::limit(format!(
                "no run ended within {} s; give smaller sizes, or a longer --time",
                self.time
            ))),
            (Err(RunError::Stopped), runs) => {
                remark(format_args!("note: the time ran out; `--runs {runs}` repeats this search"));
                Ok(())
            }
            (Err(RunError::Breach(breach)), _) if let Some(inputs) = search.failed_on() => {
                let inputs = inputs.join(" ");
                let inputs = terminal::shortened(&inputs);
                Err(Failure::faulty(format!("{breach}\n  = note: on the input {inputs}")))
            }
            (ended, _) => Ok(ended?),
        }
    }
}
