//! A shell command and all that it starts, none of which outlives this process.

use std::ffi::OsStr;
use std::io;
use std::process::{Child, ChildStdin, ChildStdout, Command, ExitStatus, Stdio};
use std::thread;
use std::time::Duration;

#[cfg(unix)]
use rustix::process::{Pid, Signal, WaitId, WaitIdOptions, kill_process, waitid};

use super::patience::Patience;

/// The time between two looks at a process that should be ending.
const MOMENT: Duration = Duration::from_millis(1);

/// Reads the command's process id, and waits for its input to end. It then kills any group that a
/// descendant has made, as `timeout` does, and last its own. It ignores signals sent to that group.
#[cfg(unix)]
const GUARD: &str = "
    trap '' HUP INT TERM TSTP TTIN TTOU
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

    /// `cmd` reads its line by rules of its own, so the command must not be quoted as an argument.
    #[cfg(windows)]
    fn spawn(command: &OsStr) -> io::Result<Family> {
        use std::os::windows::process::CommandExt;

        let mut line = std::ffi::OsString::from("/S /C \"");
        line.extend([command, "\"".as_ref()]);
        let mut shell = Command::new("cmd");
        shell.raw_arg(line).stdin(Stdio::piped()).stdout(Stdio::piped());
        Ok(Family { shell: shell.spawn()?, guard: None })
    }

    /// How the command ended, if it does within `time`.
    pub fn wait(&mut self, time: Duration) -> Option<ExitStatus> {
        let mut patience = Patience::new(time);
        loop {
            match self.shell.try_wait() {
                Ok(None) if !patience.is_spent() => thread::sleep(MOMENT),
                status => return status.ok().flatten(),
            }
        }
    }

    /// Whether the system has stopped the family because one of it used the terminal.
    #[cfg(unix)]
    pub fn waits_for_terminal(&self) -> bool {
        let look = WaitIdOptions::STOPPED | WaitIdOptions::NOHANG | WaitIdOptions::NOWAIT;
        let status = waitid(WaitId::Pid(Pid::from_child(&self.shell)), look).ok().flatten();
        let signal = status.and_then(|status| status.stopping_signal());
        [Signal::TTIN, Signal::TTOU].iter().any(|stop| signal == Some(stop.as_raw()))
    }

    #[cfg(windows)]
    pub fn waits_for_terminal(&self) -> bool {
        false
    }
}

impl Drop for Family {
    /// Each step fails only if its process is already gone.
    fn drop(&mut self) {
        if let Some(guard) = &mut self.guard {
            guard.stdin = None;
            while let Ok(None) = guard.try_wait() {
                // The guard may have been stopped with its group.
                #[cfg(unix)]
                let _ = kill_process(Pid::from_child(guard), Signal::CONT);
                thread::sleep(MOMENT);
            }
        }
        let _ = self.shell.kill();
        let _ = self.shell.wait();
    }
}
