//! `stopwatch SECONDS COMMAND…` runs a command for at most that much processor time, and ends its
//! standard error with a line of JSON: the time that passed, the peak memory, and how it ended.
//!
//! This is a program of its own because a child's peak memory starts from its parent's.

#[cfg(not(unix))]
fn main() -> anyhow::Result<()> {
    anyhow::bail!("the benchmark needs Unix, to limit a process's time and read its peak memory")
}

#[cfg(unix)]
fn main() -> anyhow::Result<()> {
    use std::os::unix::process::ExitStatusExt;
    use std::process::Command;
    use std::time::Instant;

    use nix::libc::SIGXCPU;
    use nix::sys::resource::{Resource, UsageWho, getrlimit, getrusage, setrlimit};
    use serde_json::json;

    const RSS_UNIT: u64 = if cfg!(target_os = "macos") { 1 } else { 1024 };

    let words: Vec<_> = std::env::args_os().skip(1).collect();
    let [seconds, program, args @ ..] = words.as_slice() else {
        anyhow::bail!("usage: stopwatch SECONDS COMMAND…");
    };
    // Sets a soft limit, as far as the hard limit lets it.
    let allow = |resource, amount: u64| {
        getrlimit(resource).and_then(|(_, hard)| setrlimit(resource, amount.min(hard), hard))
    };
    allow(Resource::RLIMIT_CPU, seconds.to_string_lossy().parse()?)?;
    allow(Resource::RLIMIT_CORE, 0)?;
    // Native OCaml recurses on the process's stack.
    allow(Resource::RLIMIT_STACK, 4 << 30)?;

    let start = Instant::now();
    let status = Command::new(program).args(args).status();
    let seconds = start.elapsed().as_secs_f64();
    let bytes = getrusage(UsageWho::RUSAGE_CHILDREN)?.max_rss() as u64 * RSS_UNIT;
    let ending = match status {
        Ok(status) if status.success() => "success".to_owned(),
        Ok(status) if status.signal() == Some(SIGXCPU) => "timed out".to_owned(),
        Ok(status) => status.to_string(),
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => "missing".to_owned(),
        Err(error) => error.to_string(),
    };
    eprintln!("\n{}", json!({"seconds": seconds, "bytes": bytes, "ending": ending}));
    Ok(())
}
