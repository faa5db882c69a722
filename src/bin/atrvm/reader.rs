//! Noticing a closed pipe without writing to it: a cut trace can run for long between two lines.

/// Whether standard output is a pipe that nothing reads any more.
#[cfg(unix)]
pub fn has_gone() -> bool {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    let stdout = std::io::stdout();
    let mut polled = [PollFd::new(&stdout, PollFlags::OUT)];
    poll(&mut polled, Some(&Timespec::default())).is_ok()
        && polled[0].revents().intersects(PollFlags::ERR | PollFlags::HUP)
}

/// Elsewhere, the next write finds out.
#[cfg(not(unix))]
pub fn has_gone() -> bool {
    false
}
