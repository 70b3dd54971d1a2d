//! Uses the private database and its generated keys where the settings name no others.

use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::config::{Config, parse_secret_key, parse_service_key};
use crate::private_db::{PrivateDatabase, Purpose, key_file};

/// Returns the private database, if one is needed. It stays up until dropped.
pub fn provide(config: &mut Config, purpose: Purpose) -> Result<Option<PrivateDatabase>> {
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
    if config.secret_key.is_none() {
        config.secret_key =
            Some(key_file::read_or_generate(folder, key_file::SECRET, parse_secret_key)?);
    }
    config.old_secret_keys.extend(outgoing_key(folder)?);
    if config.service_key.is_none() {
        config.service_key =
            Some(key_file::read_or_generate(folder, key_file::SERVICE, parse_service_key)?);
    }
    Ok(Some(database))
}

/// The key that an unfinished rotation is replacing.
pub fn outgoing_key(folder: &Path) -> Result<Option<[u8; 32]>> {
    let key = key_file::read(folder, key_file::OLD_SECRET)?.map(|key| parse_secret_key(&key));
    key.transpose()
        .with_context(|| format!("cannot use {}", folder.join(key_file::OLD_SECRET).display()))
}
