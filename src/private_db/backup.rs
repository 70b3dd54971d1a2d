use std::collections::BTreeMap;
use std::fs::File;
use std::path::{self, Path};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use tempfile::NamedTempFile;

use super::archive::Contents;
use super::cluster::{self, Cluster};
use super::lock::DataDirLock;
use super::socket::SocketPath;
use super::{PrivateDatabase, Purpose, create_private_folder, installation, key_file};
use crate::config::parse;

/// Writes a backup to `file`, atomically and with mode 0600. Returns whether the encryption keys in
/// the backup can decrypt the data in its database.
pub async fn save(data_dir: &Path, file: &Path) -> Result<bool> {
    cluster::require(data_dir)?;
    ensure!(file.symlink_metadata().is_err(), "it already exists; choose another name");
    let file = path::absolute(file)?;
    let folder = file.parent().context("it is not a file's name")?;
    let dump = tempfile::tempfile_in(folder)?;

    // While the database is open here, the `rotate-key` command can't change the encryption keys.
    let database = PrivateDatabase::open(data_dir, Purpose::Command)?;
    let mut keys = BTreeMap::new();
    for name in key_file::BACKED_UP {
        keys.extend(key_file::read(data_dir, name)?.map(|key| (name.to_owned(), key)));
    }
    let secret_keys = [key_file::SECRET, key_file::OLD_SECRET].into_iter();
    let secret_keys = secret_keys.filter_map(|name| parse::secret_key(keys.get(name)?).ok());
    let has_secret_key = database.is_readable_with(&secret_keys.collect::<Vec<_>>()).await?;
    let mut pg_dump = client(data_dir, "pg_dump", &database.url())?;
    run(pg_dump.arg("--format=custom").stdout(dump.try_clone()?))?;

    let draft = NamedTempFile::new_in(folder)?;
    Contents { dump, keys }.write(draft.as_file())?;
    draft.persist_noclobber(&file)?;
    File::open(folder)?.sync_all()?;
    Ok(has_secret_key)
}

/// Restores a backup. The database is moved into place last, so an interrupted run can be repeated.
pub fn restore(data_dir: &Path, file: &Path) -> Result<()> {
    let Contents { dump, keys } = Contents::read(File::open(file)?)?;
    ensure_no_conflict(data_dir, &keys)?;
    create_private_folder(data_dir)?;
    let _lock = DataDirLock::take(data_dir, Purpose::Maintenance)?;
    // The check is repeated under the lock, as another process may just have created a database.
    ensure_no_conflict(data_dir, &keys)?;

    Cluster::open(data_dir)?.create_filled(|| {
        let socket = SocketPath::inside(&data_dir.join(cluster::FOLDER))?;
        let mut pg_restore = client(data_dir, "pg_restore", &socket.url())?;
        run(pg_restore.args(["--single-transaction", "--no-owner", "--no-acl"]).stdin(dump))?;
        for (name, key) in &keys {
            key_file::write(data_dir, name, key)?;
        }
        Ok(())
    })
}

fn ensure_no_conflict(data_dir: &Path, keys: &BTreeMap<String, String>) -> Result<()> {
    let folder = data_dir.display();
    ensure!(
        !cluster::exists(data_dir)?,
        "{folder} already has a database; move the folder away, or set GENIE_DATA_DIR to a new one"
    );
    for (name, key) in keys {
        // A file with a different secret key is never overwritten, as it may be the only copy.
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
    let stderr = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "{program} failed: {}", stderr.trim());
    Ok(())
}
