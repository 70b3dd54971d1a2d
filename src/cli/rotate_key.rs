use std::io::{self, Write};

use anyhow::Result;

use super::database;
use crate::app::App;
use crate::config::{Config, parse};
use crate::domain::secret::random_hex;
use crate::private_db::{self, Purpose, key_file};

pub async fn run(mut config: Config) -> Result<()> {
    if config.database_url.is_none() {
        private_db::require_database(&config.data_dir)?;
    }
    let (count, outcome) = if config.database_url.is_none() && config.secret_key.is_none() {
        (replace_generated_key(config).await?, "secret.key holds a new key")
    } else {
        let outcome = "Once every instance has this GENIE_SECRET_KEY, drop GENIE_OLD_SECRET_KEYS";
        let _private_database = database::provide(&mut config, Purpose::Command).await?;
        (App::open(&config).await?.retire_old_keys().await?, outcome)
    };
    Ok(writeln!(io::stdout(), "Values encrypted again: {count}. {outcome}.")?)
}

/// Replaces the encryption key in `secret.key`, and re-encrypts the stored secrets with the new
/// key. If this is interrupted, the old and new key files together still decrypt everything, and
/// running it again finishes the job.
async fn replace_generated_key(mut config: Config) -> Result<usize> {
    // Opening the database for `Maintenance` fails if the service is running. That is intended,
    // because a running service would keep using the old encryption key.
    let _private_database = database::provide(&mut config, Purpose::Maintenance).await?;
    // Opening the app checks that the current key decrypts the database, before any file changes.
    App::open(&config).await?;

    let folder = config.data_dir.clone();
    let present = key_file::read_or_generate(&folder, key_file::SECRET, parse::secret_key)?;
    if database::outgoing_key(&folder)?.is_none_or(|outgoing| outgoing == present) {
        let fresh = random_hex();
        key_file::write(&folder, key_file::OLD_SECRET, &hex::encode(present))?;
        key_file::write(&folder, key_file::SECRET, &fresh)?;
        config.old_secret_keys.push(present);
        config.secret_key = Some(parse::secret_key(&fresh)?);
    }
    let count = App::open(&config).await?.retire_old_keys().await?;
    key_file::remove(&folder, key_file::OLD_SECRET)?;
    Ok(count)
}
