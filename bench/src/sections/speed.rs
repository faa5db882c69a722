//! Time and peak memory against the peers.
//!
//! Each contestant gets the program already compiled, as far as its language allows, reads the same
//! argument files, and prints the value and the cost, or in Poly/ML the value alone. A peer whose answer is not ours has no time.

use anyhow::Result;

use super::Bench;
use crate::job::Job;
use crate::measure::{Failure, Timing};
use crate::peers;
use crate::report::{Figures, cell, grouped, mebibytes, progress, ratio, seconds};
use crate::workloads::Group;

pub struct Race {
    name: String,
    group: Option<Group>,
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
        let size = format!("{} bits", grouped(bits));
        return Ok(vec![Race { name, group: None, size, job }]);
    }
    let races = bench.workloads().into_iter().map(|workload| {
        let size = bench.scaled(workload.size);
        let (job, program) = bench.workload_job(workload.name, workload, size)?;
        peers::write_sources(&program, &job)?;
        let size = format!("{} {}", grouped(size as u64), workload.unit);
        Ok(Race { name: workload.name.into(), group: Some(workload.group), size, job })
    });
    races.collect()
}

pub fn run(bench: &mut Bench) -> Result<()> {
    let peers = bench.options.peers.clone();
    let names: Vec<_> = peers.iter().map(|peer| peer.name()).collect();
    let header = |before: &[&'static str]| [before, &names].concat();
    let mut times = Figures::new("Seconds", &header(&["workload", "size", "atrvm"]));
    let mut memory = Figures::new("Peak memory in MiB", &header(&["workload", "atrvm"]));
    let mut ratios = Figures::new("How many times as fast atrvm is", &header(&["workload"]));
    let mut by_group = Group::WITH_A_MEAN.map(|_| vec![Vec::new(); peers.len()]);
    for Race { name, group, size, job } in prepare(bench)? {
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
            ratios.row([name.clone()].into_iter().chain(speed_ups));
            let alike = Group::WITH_A_MEAN.iter().position(|(own, _)| Some(*own) == group);
            for (all, theirs) in
                alike.map_or(&mut [][..], |at| &mut by_group[at]).iter_mut().zip(&*theirs)
            {
                all.extend(theirs.iter().map(|theirs| theirs.seconds / ours.seconds));
            }
        }
        times.row([name.clone(), size].into_iter().chain(timings.iter().map(|t| cell(t, seconds))));
        memory.row([name].into_iter().chain(timings.iter().map(|t| cell(t, mebibytes))));
    }
    for ((_, name), by_peer) in Group::WITH_A_MEAN.iter().zip(by_group) {
        if by_peer.iter().any(|all| !all.is_empty()) {
            let means = by_peer.iter().map(|all| geometric_mean(all).map_or(String::new(), ratio));
            ratios.row([format!("{name}, geometric mean")].into_iter().chain(means));
        }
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
    if let Some(literal) = theirs.get("literal") {
        return (*literal != ours["literal"]).then(|| "its value is not ours".into());
    }
    if theirs["value"] != ours["value"] {
        return Some("its value is not ours".into());
    }
    let (cost, our_cost) = (&theirs["cost"], &ours["cost"]);
    (cost != our_cost).then(|| format!("its cost is {cost}, and ours is {our_cost}"))
}

fn geometric_mean(ratios: &[f64]) -> Option<f64> {
    let logarithms: f64 = ratios.iter().map(|ratio| ratio.ln()).sum();
    (!ratios.is_empty()).then(|| (logarithms / ratios.len() as f64).exp())
}
