//! A timeout that stands still while this process is suspended, as by Ctrl-Z.

use std::time::{Duration, Instant};

/// The longest that a wait may go without asking [`Patience::is_spent`].
pub(super) const POLL: Duration = Duration::from_millis(50);

pub(super) struct Patience {
    left: Duration,
    last_look: Instant,
}

impl Patience {
    pub fn new(time: Duration) -> Patience {
        Patience { left: time, last_look: Instant::now() }
    }

    /// A gap of more than [`POLL`] between two looks was not spent waiting.
    pub fn is_spent(&mut self) -> bool {
        let before = std::mem::replace(&mut self.last_look, Instant::now());
        self.left = self.left.saturating_sub((self.last_look - before).min(POLL));
        self.left.is_zero()
    }
}
