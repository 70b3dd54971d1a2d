//! Stands the private database and its generated keys in for the settings that were left out.

use anyhow::{Result, ensure};

use crate::config::{Config, parse_secret_key, parse_service_key};
use crate::db::private::{PrivateDatabase, Purpose, key_file};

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
            Some(key_file::read_or_generate(folder, "secret.key", parse_secret_key)?);
    }
    if config.service_key.is_none() {
        config.service_key =
            Some(key_file::read_or_generate(folder, "service.key", parse_service_key)?);
    }
    Ok(Some(database))
}
