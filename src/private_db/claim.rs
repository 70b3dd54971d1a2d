//! The lock that gives a data folder to one process. The kernel frees it however that process ends.

use std::fs::{self, File, TryLockError};
use std::io::Write;
use std::path::Path;
use std::time::{Duration, Instant};
use std::{process, thread};

use anyhow::{Context, Result, bail, ensure};

/// Long enough for a server that was just killed to be gone.
const SERVER_GRACE: Duration = Duration::from_secs(1);
const PATIENCE: Duration = Duration::from_secs(60);
const POLL: Duration = Duration::from_millis(20);

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// Needs the folder to itself.
    Serve,
    /// Serves, unless a server is running: then it borrows that one's database.
    Guard,
    /// Ends soon, and borrows the database of a running server.
    Command,
    /// Ends soon, and shares the database with nobody.
    Maintenance,
}

/// The locked file is empty, except that a server whose database is up keeps its process id there.
pub struct Claim(File);

impl Claim {
    /// `None` tells a command to attach to the running server. Any other holder is waited for.
    pub fn take(data_dir: &Path, purpose: Purpose) -> Result<Option<Self>> {
        let folder = data_dir.display();
        let path = data_dir.join("lock");
        let file = File::options().create(true).append(true).open(&path).with_context(|| {
            format!("cannot write in {folder}; run as its owner, or set GENIE_DATA_DIR")
        })?;
        let started = Instant::now();
        while !try_lock(&file)? {
            let server = fs::read_to_string(&path)?;
            if !server.is_empty() && matches!(purpose, Purpose::Command | Purpose::Guard) {
                return Ok(None);
            }
            if !server.is_empty() && started.elapsed() > SERVER_GRACE {
                bail!(
                    "genie-access is already running on {folder}, as process {server}; \
                     stop it, or set GENIE_DATA_DIR to another folder"
                );
            }
            ensure!(started.elapsed() < PATIENCE, "another genie-access is still using {folder}");
            thread::sleep(POLL);
        }
        file.set_len(0)?;
        Ok(Some(Self(file)))
    }

    pub fn announce(&self, purpose: Purpose) -> Result<()> {
        if matches!(purpose, Purpose::Serve | Purpose::Guard) {
            write!(&self.0, "{}", process::id())?;
        }
        Ok(())
    }
}

/// Locks a folder until this handle, and every copy that a process inherits, is closed.
pub fn lock_folder(path: &Path) -> Result<File> {
    let folder = File::open(path).with_context(|| format!("cannot open {}", path.display()))?;
    let started = Instant::now();
    while !try_lock(&folder)? {
        ensure!(
            started.elapsed() < PATIENCE,
            "an earlier Postgres still runs in {}; stop the process named in data/postmaster.pid",
            path.display()
        );
        thread::sleep(POLL);
    }
    Ok(folder)
}

fn try_lock(file: &File) -> Result<bool> {
    match file.try_lock() {
        Ok(()) => Ok(true),
        Err(TryLockError::WouldBlock) => Ok(false),
        Err(TryLockError::Error(error)) => Err(error).context("cannot lock the data folder"),
    }
}
