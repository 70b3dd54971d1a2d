//! Supplies a local Postgres and generated secret keys when `DATABASE_URL` isn't set.

use std::path::Path;

use anyhow::{Context, Error, Result, anyhow, ensure};

use crate::config::{Config, parse};
use crate::private_db::{PrivateDatabase, Purpose, disk, key_file};

/// Without `DATABASE_URL`, starts or joins this program's own Postgres, which stays up until the
/// result is dropped. Fills in `config` with its URL, encryption key and backend API credential.
pub async fn provide(config: &mut Config, purpose: Purpose) -> Result<Option<PrivateDatabase>> {
    if config.database_url.is_some() {
        ensure!(
            config.secret_key.is_some(),
            "GENIE_SECRET_KEY is required with DATABASE_URL; `openssl rand -hex 32` makes one"
        );
        return Ok(None);
    }
    let folder = &config.data_dir;
    let database = PrivateDatabase::open(folder, purpose)?;
    config.database_url = Some(database.url());
    config.old_secret_keys.extend(outgoing_key(folder)?);
    if config.secret_key.is_none() {
        let file = folder.join(key_file::SECRET);
        // Another process may just have created the key file, so `file.exists()` is checked last.
        ensure!(
            database.is_readable_with(&config.old_secret_keys).await? || file.exists(),
            "the database is encrypted with a key that is missing. Set GENIE_SECRET_KEY as it \
             was before, or put back {}",
            file.display()
        );
        config.secret_key =
            Some(key_file::read_or_generate(folder, key_file::SECRET, parse::secret_key)?);
    }
    if config.service_key.is_none() {
        config.service_key =
            Some(key_file::read_or_generate(folder, key_file::SERVICE, parse::service_key)?);
    }
    Ok(Some(database))
}

/// Reads the old encryption key that an unfinished `rotate-key` command is replacing, if any.
pub fn outgoing_key(folder: &Path) -> Result<Option<[u8; 32]>> {
    let key = key_file::read(folder, key_file::OLD_SECRET)?.map(|key| parse::secret_key(&key));
    key.transpose()
        .with_context(|| format!("cannot use {}", folder.join(key_file::OLD_SECRET).display()))
}

/// Removes the mention of `DATABASE_URL` from the error of a command that ran without that setting.
/// If the disk that holds `data_dir` is full or can't be written to, the message says so first.
pub fn explain_private(error: &Error, data_dir: &Path) -> Error {
    let fault = disk::fault(data_dir).map(|fault| fault + ".\n").unwrap_or_default();
    anyhow!(fault + &format!("{error:#}").replace(" (DATABASE_URL)", ""))
}
