//! Time and peak memory against the peers.
//!
//! Each contestant gets the program already compiled, as far as its language allows, reads the same
//! argument files, and prints the value and the cost. A peer whose answer is not ours has no time.

use anyhow::Result;

use super::Bench;
use crate::job::Job;
use crate::measure::{Failure, Timing};
use crate::peers::{self, Peer};
use crate::report::{Figures, cell, grouped, mebibytes, progress, ratio, seconds, verdict};

/// How many times as fast as the better of `ocamlrun` and LuaJIT every workload is to be.
const OVER_INTERPRETERS: f64 = 4.0;

/// How many times as fast as `ocamlopt` the sorts are to be.
const SORTS_OVER_NATIVE: f64 = 1.5;

pub struct Race {
    name: String,
    size: String,
    job: Job,
}

/// Writes the files of every race.
pub fn prepare(bench: &Bench) -> Result<Vec<Race>> {
    if let Some(source) = &bench.options.program {
        let (arguments, name) = (&bench.options.arguments, source.display().to_string());
        let job = bench.job("program", arguments)?;
        peers::write_sources(&job.compile(source)?, &job)?;
        let bits = arguments.iter().map(|word| word.len() as u64).sum();
        return Ok(vec![Race { name, size: format!("{} bits", grouped(bits)), job }]);
    }
    let races = bench.workloads().into_iter().map(|workload| {
        let size = bench.scaled(workload.size);
        let (job, program) = bench.workload_job(workload.name, workload, size)?;
        peers::write_sources(&program, &job)?;
        let size = format!("{} {}", grouped(size as u64), workload.unit);
        Ok(Race { name: workload.name.into(), size, job })
    });
    races.collect()
}

pub fn run(bench: &mut Bench) -> Result<()> {
    let peers = bench.options.peers.clone();
    let names: Vec<_> = peers.iter().map(|peer| peer.name()).collect();
    let header = |before: &[&'static str], after| [before, &names, after].concat();
    let mut times = Figures::new("Seconds", &header(&["workload", "size", "atrvm"], &[]));
    let mut memory = Figures::new("Peak memory in MiB", &header(&["workload", "atrvm"], &[]));
    let mut ratios = Figures::new(
        format!(
            "How many times as fast atrvm is. The target is {OVER_INTERPRETERS}× the better of \
             ocamlrun and luajit, and for the sorts {SORTS_OVER_NATIVE}× ocamlopt too"
        ),
        &header(&["workload"], &["target"]),
    );
    for Race { name, size, job } in prepare(bench)? {
        progress("speed", &name);
        let processes = [Ok(job.atrvm()?)].into_iter().chain(peers.iter().map(|p| p.build(&job)));
        let mut timings = bench.all_in_turn(&processes.collect::<Vec<_>>())?;
        let (ours, theirs) = timings.split_first_mut().expect("atrvm runs first");
        bench.expect_success(&name, ours);
        for (peer, timing) in peers.iter().zip(&mut *theirs) {
            if let Some(difference) = difference(ours, timing) {
                bench.errors.push(format!("{name}: {}: {difference}", peer.name()));
                *timing = Err(Failure::Failed(difference));
            }
            if let Err(failure @ Failure::Failed(_)) = timing {
                times.note(format!("{} on {name} {failure}", peer.name()));
            }
        }
        if let Ok(ours) = ours {
            let speed_ups = theirs.iter().map(|t| cell(t, |t| ratio(t.seconds / ours.seconds)));
            let target = meets_target(&name, ours.seconds, &peers, theirs);
            let target = target.map_or("not measured".into(), verdict);
            ratios.row([name.clone()].into_iter().chain(speed_ups).chain([target]));
        }
        times.row([name.clone(), size].into_iter().chain(timings.iter().map(|t| cell(t, seconds))));
        memory.row([name].into_iter().chain(timings.iter().map(|t| cell(t, mebibytes))));
    }
    times.print();
    if !peers.is_empty() {
        ratios.print();
    }
    memory.print();
    Ok(())
}

fn difference(ours: &Timing, theirs: &Timing) -> Option<String> {
    let (ours, theirs) = (ours.as_ref().ok()?.answer(), theirs.as_ref().ok()?.answer());
    if theirs["value"] != ours["value"] {
        return Some("its value is not ours".into());
    }
    let (cost, our_cost) = (&theirs["cost"], &ours["cost"]);
    (cost != our_cost).then(|| format!("its cost is {cost}, and ours is {our_cost}"))
}

/// No verdict unless each peer that the target names was tried. One that fails sets no time to beat.
fn meets_target(name: &str, ours: f64, peers: &[Peer], timings: &[Timing]) -> Option<bool> {
    let mut margins = vec![(Peer::Ocamlrun, OVER_INTERPRETERS), (Peer::Luajit, OVER_INTERPRETERS)];
    margins.extend(name.ends_with("_sort").then_some((Peer::Ocamlopt, SORTS_OVER_NATIVE)));
    let mut met = None;
    for (peer, margin) in margins {
        match &timings[peers.iter().position(|&tried| tried == peer)?] {
            Ok(theirs) => met = Some(met.unwrap_or(true) && theirs.seconds >= margin * ours),
            Err(Failure::Missing) => return None,
            Err(_) => {}
        }
    }
    met
}
