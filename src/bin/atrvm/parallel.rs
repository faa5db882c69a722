//! Runs on several threads, with results that do not depend on how many.

use std::ops::ControlFlow;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::thread;

use atr_host::Failure;
use atr_views::grouped;
use atr_vm::Budget;

use crate::terminal;

/// The result of `run` on each task, or the failure of the first task that fails. Tasks start in
/// order, and a failure stops only later ones, so the first is the same however threads are timed.
pub fn run_all<T: Sync, R: Send + Sync>(
    tasks: &[T],
    threads: usize,
    budget: Budget<'_>,
    run: impl Fn(&T, Budget<'_>) -> Result<R, Failure> + Sync,
) -> Result<Vec<R>, Failure> {
    let results: Vec<OnceLock<_>> = tasks.iter().map(|_| OnceLock::new()).collect();
    let costs: Vec<AtomicU64> = tasks.iter().map(|_| AtomicU64::new(0)).collect();
    let (next, end) = (AtomicUsize::new(0), AtomicUsize::new(tasks.len()));
    let work = || {
        let claimed = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
        for index in claimed.take_while(|index| *index < end.load(Relaxed)) {
            let watch = |cost| {
                costs[index].store(cost, Relaxed);
                let is_wanted = index < end.load(Relaxed);
                if is_wanted { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            };
            let budget = Budget { watch: Some(&watch), ..budget };
            if results[index].get_or_init(|| run(&tasks[index], budget)).is_err() {
                end.fetch_min(index, Relaxed);
            }
        }
    };
    let status = || {
        let done = results.iter().filter_map(OnceLock::get).count();
        let cost = costs.iter().map(|cost| cost.load(Relaxed)).fold(0, u64::saturating_add);
        format!("{done} of {} runs done, cost so far {}", tasks.len(), grouped(cost))
    };
    terminal::with_progress(status, || {
        thread::scope(|scope| {
            for _ in 1..threads.min(tasks.len()) {
                // If the system refuses a thread, the others do its share.
                let _ = thread::Builder::new().spawn_scoped(scope, work);
            }
            work();
        })
    });
    results.into_iter().map_while(OnceLock::into_inner).collect()
}
