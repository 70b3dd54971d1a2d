//! Stores encryption and API keys in files that are written atomically and private to one OS user.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use anyhow::{Context, Result};
use tempfile::NamedTempFile;

use crate::domain::secret::random_hex;

pub const SECRET: &str = "secret.key";
/// This file holds the previous encryption key, and exists only while that key is being replaced.
pub const OLD_SECRET: &str = "old-secret.key";
pub const SERVICE: &str = "service.key";
pub const OWNER: &str = "owner.key";
/// The running service writes its network address and a secret key to this file. Our reverse proxy
/// (the `guard` command) reads them in order to call the service.
pub const RUNNING: &str = "running";
/// The running service writes its public URL to this file, for commands that lack its settings. The
/// URL isn't in `RUNNING`, because a guard of an earlier release reads all of that file as before.
pub const PUBLIC_URL: &str = "public-url";
pub const BACKED_UP: [&str; 4] = [SECRET, OLD_SECRET, SERVICE, OWNER];

pub fn read(folder: &Path, name: &str) -> Result<Option<String>> {
    let path = folder.join(name);
    match fs::read_to_string(&path) {
        Ok(key) => Ok(Some(key.trim().to_owned())),
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        Err(error) => Err(error).with_context(|| format!("cannot read {}", path.display())),
    }
}

pub fn read_or_generate<T>(folder: &Path, name: &str, parse: fn(&str) -> Result<T>) -> Result<T> {
    let path = folder.join(name);
    let read = || {
        if !path.exists() {
            generate(folder, &path)?;
        }
        parse(fs::read_to_string(&path)?.trim())
    };
    read().with_context(|| format!("cannot use {}", path.display()))
}

pub fn write(folder: &Path, name: &str, key: &str) -> io::Result<()> {
    draft(folder, key)?.persist(folder.join(name))?;
    File::open(folder)?.sync_all()
}

pub fn remove(folder: &Path, name: &str) -> io::Result<()> {
    fs::remove_file(folder.join(name))?;
    File::open(folder)?.sync_all()
}

fn generate(folder: &Path, path: &Path) -> io::Result<()> {
    match draft(folder, &random_hex())?.persist_noclobber(path) {
        Err(failure) if failure.error.kind() != ErrorKind::AlreadyExists => Err(failure.error),
        // If another process created the file first, both processes use the secret key it wrote.
        _ => File::open(folder)?.sync_all(),
    }
}

/// Writes a secret key to a temporary file, which `tempfile` creates with mode 0600.
fn draft(folder: &Path, key: &str) -> io::Result<NamedTempFile> {
    let mut file = NamedTempFile::new_in(folder)?;
    writeln!(file, "{key}")?;
    file.as_file().sync_all()?;
    Ok(file)
}
