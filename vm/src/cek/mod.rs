//! The CEK machine: it runs stored bytecode as it stands, one rule of the paper at a time.
//!
//! It defines what a run means. Traces and profiles watch it through an [`Observer`].

mod machine;
mod observer;
mod reclaim;
mod state;
mod view;

use bumpalo::Bump;

pub use observer::{Charge, Observer, Part, Site};
pub use view::{BindingView, ControlView, FrameView, Glimpse, StateView, ValueView};

use crate::{Budget, Call, Oracles, Outcome, RunError};
use machine::{Machine, Pause};

/// Runs in two arenas by turns: when one is full, what is live moves to the other.
pub(crate) fn run(
    call: &Call<'_>,
    oracles: &mut Oracles<'_>,
    budget: Budget<'_>,
    observer: &mut impl Observer,
) -> Result<Outcome, RunError> {
    let mut machine = Machine::new(call, oracles, budget, observer);
    let (mut even, mut odd) = (Bump::new(), Bump::new());
    let mut state = machine.start();
    loop {
        let moved = match machine.run(state, &even)? {
            Pause::Finished(outcome) => return Ok(outcome),
            Pause::Full(state) => machine.reclaim(state, &odd)?,
        };
        even.reset();
        state = match machine.run(moved, &odd)? {
            Pause::Finished(outcome) => return Ok(outcome),
            Pause::Full(state) => machine.reclaim(state, &even)?,
        };
        odd.reset();
    }
}
