//! Cleaning up after a test process that may never get to run its destructors.

use std::ffi::OsStr;
use std::io::Write;
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};

/// A shell that runs a script once its standard input closes: when this is dropped, or when the
/// test process ends, even by SIGKILL.
pub struct Guardian(Child);

impl Guardian {
    /// `shell` is `sh`, set up to run as the right user. `script` sees `args` as `$1`, `$2`, ….
    pub fn new(mut shell: Command, script: &str, args: &[&OsStr]) -> Self {
        shell.arg("-c").arg(format!("read -r _ || {{ {script}; }}")).arg("guardian").args(args);
        shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
        // In a group of its own it outlives the Ctrl-C that ends the tests.
        Self(shell.process_group(0).spawn().unwrap())
    }

    /// Calls the script off.
    pub fn dismiss(&mut self) {
        if let Some(mut stdin) = self.0.stdin.take() {
            let _ = stdin.write_all(b"\n");
        }
    }
}

impl Drop for Guardian {
    fn drop(&mut self) {
        drop(self.0.stdin.take());
        let _ = self.0.wait();
    }
}
