//! What only a person at a terminal gets: progress, colour and shortened values.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{self, IsTerminal};
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use anstream::{AutoStream, ColorChoice};
use atr_vm::Budget;
use clap::builder::styling::Style;
use indicatif::{FormattedDuration, HumanCount, ProgressBar, ProgressStyle};

/// Work that ends sooner shows no progress.
const PATIENCE: Duration = Duration::from_secs(1);
const REDRAW: Duration = Duration::from_millis(100);

/// Does `work`. If it is slow and standard error is a terminal, a line there shows `status` until
/// it ends. The line has its own thread, so it also moves while a run waits for an oracle.
pub fn with_progress<R>(status: impl Fn() -> String + Sync, work: impl FnOnce() -> R) -> R {
    if !io::stderr().is_terminal() {
        return work();
    }
    let (working, ended) = mpsc::channel::<()>();
    let (started, status) = (Instant::now(), &status);
    let draw = move || {
        let outlasts = |wait| ended.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
        if !outlasts(PATIENCE) {
            return;
        }
        let style = ProgressStyle::with_template("{wide_msg}").expect("the template is valid");
        let line = ProgressBar::no_length().with_style(style);
        while outlasts(REDRAW) {
            line.set_message(format!("{}  {}", FormattedDuration(started.elapsed()), status()));
        }
        line.finish_and_clear();
    };
    thread::scope(|scope| {
        // Without a thread there is no progress, and the work is still done.
        let _ = thread::Builder::new().spawn_scoped(scope, draw);
        let _working = working;
        work()
    })
}

/// Does one run within `budget`, with its cost so far as progress.
pub fn with_running_cost<R>(budget: Budget<'_>, run: impl FnOnce(Budget<'_>) -> R) -> R {
    let so_far = AtomicU64::new(0);
    let watch = |cost| {
        so_far.store(cost, Relaxed);
        budget.watch.map_or(ControlFlow::Continue(()), |watch| watch(cost))
    };
    let status = || match so_far.load(Relaxed) {
        0 => "running".to_owned(),
        cost => format!("running, cost so far {}", HumanCount(cost)),
    };
    with_progress(status, || run(Budget { watch: Some(&watch), ..budget }))
}

/// Whether standard output is a terminal, and `NO_COLOR` allows styles.
pub fn is_styled() -> bool {
    AutoStream::choice(&io::stdout()) != ColorChoice::Never
}

/// Text for standard output, in `style` if that [is styled](is_styled).
pub fn styled(style: Style, text: impl Display) -> String {
    if is_styled() { format!("{style}{text}{style:#}") } else { text.to_string() }
}

/// A value's literal for standard output. On a terminal, a long one loses its middle.
pub fn shortened(literal: &str) -> Cow<'_, str> {
    if io::stdout().is_terminal() { without_middle(literal) } else { literal.into() }
}

fn without_middle(literal: &str) -> Cow<'_, str> {
    const LONGEST: usize = 1_000;
    const END: usize = 200;
    if literal.len() <= LONGEST {
        return literal.into();
    }
    let start = &literal[..literal.floor_char_boundary(END)];
    let end = &literal[literal.ceil_char_boundary(literal.len() - END)..];
    // Half an element of a list would read as another number.
    let start = start.rfind(' ').map_or(start, |space| &start[..=space]);
    let end = end.find(", ").map_or(end, |comma| &end[comma..]);
    format!("{start}…{end}").into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_list_loses_whole_elements() {
        let shown =
            without_middle(&format!("[{}]", ["12345", "ε"].repeat(500).join(", "))).into_owned();
        let elements: Vec<_> = shown[1..shown.len() - 1].split(", ").collect();
        assert!(shown.len() < 500 && elements.contains(&"…"), "{shown}");
        assert!(elements.iter().all(|element| ["12345", "ε", "…"].contains(element)), "{shown}");
    }

    #[test]
    fn only_a_long_word_loses_its_middle() {
        let word = |bits| format!("0b{}", "1".repeat(bits));
        assert_eq!(without_middle(&word(998)), word(998));
        assert_eq!(without_middle(&word(999)), format!("{}…{}", word(198), "1".repeat(200)));
    }
}
