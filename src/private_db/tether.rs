//! Runs a child process that is stopped when this process ends, even by SIGKILL.
//!
//! The child shares a process group with a shell that reads a pipe from us. When we end, the kernel
//! closes the pipe and the shell interrupts the group. Unlike `PR_SET_PDEATHSIG`, this works on
//! macOS too, and the separate group keeps a terminal's Ctrl-C from reaching the child before us.

use std::io;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus, Stdio};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

/// A child process that gets SIGINT, and is waited for, when this value is dropped.
pub struct Tethered {
    child: Child,
    _watcher: Watcher,
}

impl Tethered {
    pub fn spawn(mut command: Command) -> io::Result<Self> {
        let watcher = Watcher::spawn()?;
        let child = command.process_group(watcher.0.id().cast_signed()).spawn()?;
        Ok(Self { child, _watcher: watcher })
    }

    pub fn wait(mut self) -> io::Result<ExitStatus> {
        self.child.wait()
    }

    pub fn is_running(&mut self) -> bool {
        matches!(self.child.try_wait(), Ok(None))
    }
}

impl Drop for Tethered {
    fn drop(&mut self) {
        if self.is_running() {
            // `kill` and `wait` fail only if the child process is already gone.
            kill(Pid::from_raw(self.child.id().cast_signed()), Signal::SIGINT).ok();
            self.child.wait().ok();
        }
    }
}

struct Watcher(Child);

impl Watcher {
    fn spawn() -> io::Result<Self> {
        Command::new("/bin/sh")
            .args(["-c", "trap '' HUP INT TERM; read -r _; kill -INT 0"])
            .env_clear()
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .process_group(0)
            .spawn()
            .map(Self)
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        // `wait` closes the stdin of our watchdog shell, which then interrupts its process group.
        self.0.wait().ok();
    }
}
