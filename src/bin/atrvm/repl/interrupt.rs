//! Ctrl-C during a run. At the prompt, the line editor reads it as a key.

use std::io::{self, IsTerminal};
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use atr_host::Failure;
use signal_hook::consts::SIGINT;

pub struct Interrupt {
    pressed: Arc<AtomicBool>,
    /// Whether Ctrl-C ends the process, as it must while that waits on a pipe.
    fatal: Arc<AtomicBool>,
}

impl Interrupt {
    pub fn install() -> Result<Interrupt, Failure> {
        let pressed = Arc::new(AtomicBool::new(false));
        let fatal = Arc::new(AtomicBool::new(!io::stdin().is_terminal()));
        signal_hook::flag::register_conditional_default(SIGINT, fatal.clone())
            .and_then(|_| signal_hook::flag::register(SIGINT, pressed.clone()))
            .map_err(|cause| Failure::faulty(format!("cannot catch Ctrl-C: {cause}")))?;
        Ok(Interrupt { pressed, fatal })
    }

    /// Set from a Ctrl-C until the next run.
    pub fn flag(&self) -> Arc<AtomicBool> {
        self.pressed.clone()
    }

    /// Gives `run` a watcher for its budget, which stops it at Ctrl-C.
    pub fn catching<T>(
        &self,
        run: impl FnOnce(&(dyn Fn(u64) -> ControlFlow<()> + Sync)) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        let pressed = || self.pressed.load(Relaxed);
        let watch = |_| if pressed() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) };
        self.pressed.store(false, Relaxed);
        let was_fatal = self.fatal.swap(false, Relaxed);
        let outcome = run(&watch);
        self.fatal.store(was_fatal, Relaxed);
        outcome.map_err(|failure| if pressed() { Failure::faulty("interrupted") } else { failure })
    }
}
