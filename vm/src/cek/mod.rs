//! The CEK machine: it runs stored bytecode as it stands, one rule of the paper at a time.
//!
//! It defines what a run means. Traces and profiles watch it through an [`Observer`].

mod machine;
mod observer;
mod reclaim;
mod state;
mod tier;
mod view;

use bumpalo::Bump;

use crate::cost::Tariff;
use crate::runtime::Runtime;
use crate::{Budget, Call, Oracles, Outcome, RunError};
use machine::{Machine, Pause};

pub use observer::{Charge, Observer, Part, Subterm};
pub use tier::Tier;
pub use view::{BindingView, ControlView, FrameView, Glimpse, StateView, ValueView};

impl Call<'_> {
    /// Runs one rule at a time, and shows each to `observer`.
    pub fn trace(
        &self,
        oracles: &mut Oracles<'_>,
        budget: Budget<'_>,
        observer: &mut impl Observer,
    ) -> Result<Outcome, RunError> {
        run(Runtime::new(self, oracles, budget, Tariff::Cost), observer, &mut ())
    }
}

/// Runs in two arenas by turns: when one is full, what is live moves to the other.
pub fn run(
    runtime: Runtime<'_, '_>,
    observer: &mut impl Observer,
    tier: &mut impl Tier,
) -> Result<Outcome, RunError> {
    let mut machine = Machine::new(runtime, observer, tier);
    let (mut even, mut odd) = (Bump::new(), Bump::new());
    let mut state = machine.start();
    loop {
        let moved = match machine.run(state, &even)? {
            Pause::Finished(value) => return Ok(machine.runtime.finish(value)),
            Pause::Full(state) => machine.reclaim(state, &odd)?,
        };
        even.reset();
        state = match machine.run(moved, &odd)? {
            Pause::Finished(value) => return Ok(machine.runtime.finish(value)),
            Pause::Full(state) => machine.reclaim(state, &even)?,
        };
        odd.reset();
    }
}
