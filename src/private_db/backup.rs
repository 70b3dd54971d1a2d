//! Copies a data folder's database and keys into one file, and back.

use std::collections::BTreeMap;
use std::fs::File;
use std::path::{self, Path};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use tempfile::NamedTempFile;

use super::archive::Contents;
use super::claim::Claim;
use super::cluster::{self, Cluster};
use super::socket::Socket;
use super::{PrivateDatabase, Purpose, create_private_folder, installation, key_file};

/// The file appears whole or not at all, with mode 0600.
pub fn save(data_dir: &Path, file: &Path) -> Result<()> {
    cluster::require(data_dir)?;
    ensure!(file.symlink_metadata().is_err(), "it already exists; choose another name");
    let file = path::absolute(file)?;
    let folder = file.parent().context("it is not a file's name")?;
    let dump = tempfile::tempfile_in(folder)?;

    // While it is open, no rotation can change the key files.
    let database = PrivateDatabase::open(data_dir, Purpose::Command)?;
    let mut keys = BTreeMap::new();
    for name in key_file::BACKED_UP {
        keys.extend(key_file::read(data_dir, name)?.map(|key| (name.to_owned(), key)));
    }
    let mut pg_dump = client(data_dir, "pg_dump", &database.url())?;
    run(pg_dump.arg("--format=custom").stdout(dump.try_clone()?))?;

    let draft = NamedTempFile::new_in(folder)?;
    Contents { dump, keys }.write(draft.as_file())?;
    draft.persist_noclobber(&file)?;
    Ok(File::open(folder)?.sync_all()?)
}

/// The folder has no database until the last step, so an attempt that stops can be made again.
pub fn restore(data_dir: &Path, file: &Path) -> Result<()> {
    let Contents { dump, keys } = Contents::read(File::open(file)?)?;
    ensure_room(data_dir, &keys)?;
    create_private_folder(data_dir)?;
    let _claim = Claim::take(data_dir, Purpose::Maintenance)?;
    // A server may have made a database here since the check above.
    ensure_room(data_dir, &keys)?;

    Cluster::open(data_dir)?.create_filled(|| {
        let socket = Socket::inside(&data_dir.join(cluster::FOLDER))?;
        let mut pg_restore = client(data_dir, "pg_restore", &socket.url())?;
        run(pg_restore.args(["--single-transaction", "--no-owner", "--no-acl"]).stdin(dump))?;
        for (name, key) in &keys {
            key_file::write(data_dir, name, key)?;
        }
        Ok(())
    })
}

fn ensure_room(data_dir: &Path, keys: &BTreeMap<String, String>) -> Result<()> {
    let folder = data_dir.display();
    ensure!(
        !cluster::exists(data_dir)?,
        "{folder} already has a database; move the folder away, or set GENIE_DATA_DIR to a new one"
    );
    for (name, key) in keys {
        // It may be the only copy of that key.
        ensure!(
            key_file::read(data_dir, name)?.is_none_or(|present| present == *key),
            "{folder} has another {name}; move it away, or set GENIE_DATA_DIR to a new folder"
        );
    }
    Ok(())
}

fn client(data_dir: &Path, program: &str, url: &str) -> Result<Command> {
    let mut command = Command::new(cluster::programs(data_dir)?.join(program));
    command.env_clear().envs(installation::environment()).args(["--dbname", url]);
    Ok(command)
}

fn run(command: &mut Command) -> Result<()> {
    let program = command.get_program().display().to_string();
    let output = command.output().with_context(|| format!("cannot run {program}"))?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "{program} failed: {}", complaint.trim());
    Ok(())
}
