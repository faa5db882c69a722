//! Timing whole processes, from their start to their exit.

use std::env;
use std::ffi::OsString;
use std::fmt;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use anyhow::{Context, Result};
use serde_json::Value;

/// A minor heap of a million words, and a stack that the deepest workload does not overflow.
const OCAMLRUNPARAM: &str = "s=1M,l=1G";

/// A run that succeeded.
#[derive(Clone, Debug)]
pub struct Sample {
    pub seconds: f64,
    /// The most memory that was resident at once.
    pub bytes: u64,
    pub output: String,
}

/// Why a command has no figures.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Failure {
    Missing,
    /// It does not take this kind of program.
    Inapplicable,
    TimedOut,
    Failed(String),
}

pub type Timing = Result<Sample, Failure>;

impl Failure {
    /// From the first line that a process wrote to standard error, or else from how it ended.
    pub fn from_errors(errors: &str, ending: &str) -> Failure {
        let line = errors.lines().find(|line| !line.trim().is_empty());
        Failure::Failed(line.unwrap_or(ending).to_owned())
    }

    /// For a table's cell.
    pub fn brief(&self) -> &'static str {
        match self {
            Failure::Missing => "missing",
            Failure::Inapplicable => "",
            Failure::TimedOut => "timed out",
            Failure::Failed(_) => "failed",
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Failure::Failed(cause) => write!(f, "failed: {cause}"),
            _ => f.write_str(self.brief()),
        }
    }
}

impl std::error::Error for Failure {}

impl Sample {
    pub fn mebibytes(&self) -> f64 {
        self.bytes as f64 / f64::from(1 << 20)
    }

    /// The object that a run printed, with its `value` and `cost`.
    pub fn answer(&self) -> Value {
        serde_json::from_str(&self.output).unwrap_or_default()
    }
}

/// A program that was built with this one.
pub fn sibling(name: &str) -> Result<PathBuf> {
    Ok(env::current_exe()?.with_file_name(name))
}

/// A command, and where to run it.
#[derive(Clone, Debug)]
pub struct Process {
    pub command: Vec<OsString>,
    pub directory: PathBuf,
}

impl Process {
    pub fn with(mut self, args: impl IntoIterator<Item: Into<OsString>>) -> Process {
        self.command.extend(args.into_iter().map(Into::into));
        self
    }

    /// Runs for at most `timeout` seconds of processor time. The error is the
    /// stopwatch's own; the command's is in the timing.
    pub fn time(&self, timeout: u64) -> Result<Timing> {
        let finished = Command::new(sibling("stopwatch")?)
            .arg(timeout.to_string())
            .args(&self.command)
            .current_dir(&self.directory)
            .env("OCAMLRUNPARAM", OCAMLRUNPARAM)
            .stdin(Stdio::null())
            .output()
            .context("cannot start the stopwatch")?;
        let errors = String::from_utf8_lossy(&finished.stderr);
        let reading = || {
            let (errors, line) = errors.trim_end().rsplit_once('\n')?;
            let reading: Value = serde_json::from_str(line).ok()?;
            Some(match reading["ending"].as_str()? {
                "success" => Ok(Sample {
                    seconds: reading["seconds"].as_f64()?,
                    bytes: reading["bytes"].as_u64()?,
                    output: String::from_utf8_lossy(&finished.stdout).into_owned(),
                }),
                "missing" => Err(Failure::Missing),
                "timed out" => Err(Failure::TimedOut),
                ending => Err(Failure::from_errors(errors, ending)),
            })
        };
        reading().with_context(|| format!("the stopwatch failed: {errors}"))
    }
}

/// Runs all the processes in turn, `rounds` times over, so that a slow spell of the machine falls on
/// all of them. Each keeps its fastest run. One that fails, or was not built, runs no more.
pub fn fastest_in_turn(
    processes: &[Result<Process, Failure>],
    rounds: u32,
    timeout: u64,
) -> Result<Vec<Timing>> {
    let attempt = |process: &Result<Process, Failure>| match process {
        Ok(process) => process.time(timeout),
        Err(failure) => Ok(Err(failure.clone())),
    };
    let mut best = processes.iter().map(attempt).collect::<Result<Vec<_>>>()?;
    for _ in 1..rounds {
        for (process, best) in processes.iter().zip(&mut best) {
            let Ok(sample) = best else { continue };
            match attempt(process)? {
                Ok(next) if next.output != sample.output => {
                    *best = Err(Failure::Failed("its output varies".into()));
                }
                Ok(next) if next.seconds >= sample.seconds => {}
                next => *best = next,
            }
        }
    }
    Ok(best)
}
