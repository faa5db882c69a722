//! A shell command and all that it starts, none of which outlives this process.

use std::ffi::OsStr;
use std::io;
use std::process::{Child, ChildStdin, ChildStdout, Command, ExitStatus, Stdio};
use std::thread;
use std::time::{Duration, Instant};

/// Reads the command's process id, and waits for its input to end. It then kills any group that a
/// descendant has made, as `timeout` does, and last its own. It ignores signals sent to that group.
#[cfg(unix)]
const GUARD: &str = "
    trap '' HUP INT TERM
    kill_groups() {
        kill -s 0 $1 && for child in $(pgrep -P $1); do kill_groups $child; done
        kill -s KILL -- -$1
    }
    read command; read end; kill_groups $command; kill -s KILL 0";

pub(super) struct Family {
    shell: Child,
    /// Kills the family when its input ends.
    guard: Option<Child>,
}

impl Family {
    /// Starts `command`, and returns its input and output too. It shares our standard error.
    pub fn start(command: &OsStr) -> io::Result<(Family, ChildStdin, ChildStdout)> {
        let mut family = Family::spawn(command)?;
        let pipes = family.shell.stdin.take().zip(family.shell.stdout.take());
        let (input, output) = pipes.expect("both are piped");
        Ok((family, input, output))
    }

    /// The guard leads the family's process group, and reads a pipe that only we can write. The
    /// kernel closes the pipe however we end, even by `SIGKILL`, so no signal needs a handler.
    #[cfg(unix)]
    fn spawn(command: &OsStr) -> io::Result<Family> {
        use std::io::Write;
        use std::os::unix::process::CommandExt;

        let shell = |script: &OsStr, group: u32| {
            let mut shell = Command::new("/bin/sh");
            shell.arg("-c").arg(script).process_group(group as i32).stdin(Stdio::piped());
            shell
        };
        let mut guard =
            shell(GUARD.as_ref(), 0).stdout(Stdio::null()).stderr(Stdio::null()).spawn()?;
        let shell = shell(command, guard.id()).stdout(Stdio::piped()).spawn();
        let shell = shell.inspect_err(|_| drop(guard.wait()))?;
        let told = writeln!(guard.stdin.as_ref().expect("it is piped"), "{}", shell.id());
        let family = Family { shell, guard: Some(guard) };
        told.map(|()| family)
    }

    #[cfg(not(unix))]
    fn spawn(command: &OsStr) -> io::Result<Family> {
        let mut shell = Command::new("cmd");
        shell.arg("/C").arg(command).stdin(Stdio::piped()).stdout(Stdio::piped());
        Ok(Family { shell: shell.spawn()?, guard: None })
    }

    /// How the command ended, if it does within `patience`.
    pub fn wait(&mut self, patience: Duration) -> Option<ExitStatus> {
        let start = Instant::now();
        loop {
            match self.shell.try_wait() {
                Ok(None) if start.elapsed() < patience => thread::sleep(Duration::from_millis(1)),
                status => return status.ok().flatten(),
            }
        }
    }
}

impl Drop for Family {
    fn drop(&mut self) {
        // Waiting closes the guard's input. Each step fails only if its process is already gone.
        let _ = self.guard.as_mut().map(Child::wait);
        let _ = self.shell.kill();
        let _ = self.shell.wait();
    }
}
