//! A file lock that lets only one process at a time run Postgres in the service's data directory.

use std::fs::{self, File, TryLockError};
use std::io::Write;
use std::path::Path;
use std::time::{Duration, Instant};
use std::{process, thread};

use anyhow::{Context, Result, bail, ensure};

/// How long to wait for a genie-access server that may be exiting to unlock the data directory.
const SERVER_GRACE: Duration = Duration::from_secs(1);
const LOCK_TIMEOUT: Duration = Duration::from_secs(60);
const POLL_INTERVAL: Duration = Duration::from_millis(20);

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// The process runs the main service, and fails if one already uses the same data directory.
    Serve,
    /// The process runs our reverse proxy (the `guard` command). It shares the database of a
    /// running service, or starts the service itself if none is running.
    Guard,
    /// The process runs a short CLI command, which shares the database of any running service.
    Command,
    /// The process runs a short CLI command that needs exclusive use of the database.
    Maintenance,
}

/// The data directory's lock file. The service writes its process id there once Postgres is up.
pub struct DataDirLock(File);

impl DataDirLock {
    /// Locks `data_dir`, or returns `None` if a running genie-access service has the lock and
    /// `purpose` allows sharing its database. If a short CLI command has the lock, this waits.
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
            ensure!(
                started.elapsed() < LOCK_TIMEOUT,
                "another genie-access is still using {folder}"
            );
            thread::sleep(POLL_INTERVAL);
        }
        file.set_len(0)?;
        Ok(Some(Self(file)))
    }

    pub fn publish_pid(&self, purpose: Purpose) -> Result<()> {
        if matches!(purpose, Purpose::Serve | Purpose::Guard) {
            write!(&self.0, "{}", process::id())?;
        }
        Ok(())
    }
}

/// Locks a folder until the returned handle, and every copy that a process inherits, is closed.
pub fn lock_folder(path: &Path) -> Result<File> {
    let folder = File::open(path).with_context(|| format!("cannot open {}", path.display()))?;
    let started = Instant::now();
    while !try_lock(&folder)? {
        ensure!(
            started.elapsed() < LOCK_TIMEOUT,
            "an earlier Postgres still runs in {}; stop the process named in data/postmaster.pid",
            path.display()
        );
        thread::sleep(POLL_INTERVAL);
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
