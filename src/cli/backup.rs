use std::io::{self, Write};
use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::config::Config;
use crate::private_db::{backup, key_file};

pub async fn save(config: &Config, file: &Path) -> Result<()> {
    ensure_private(config)?;
    let (folder, name) = (&config.data_dir, file.display());
    let has_secret_key =
        backup::save(folder, file).await.with_context(|| format!("cannot back up to {name}"))?;

    let mut report = format!("Saved the database and its key files to {name}. Keep it secret.\n");
    if !has_secret_key {
        report += "The backup lacks the key that the database is encrypted with. \
                   The restored service needs that key as GENIE_SECRET_KEY.\n";
    }
    for (variable, is_outside) in [
        ("GENIE_SECRET_KEY", config.secret_key.is_some()),
        ("GENIE_OLD_SECRET_KEYS", !config.old_secret_keys.is_empty()),
        ("GENIE_SERVICE_KEY", config.service_key.is_some()),
    ] {
        if is_outside {
            report += &format!(
                "{variable} comes from the environment, so it is not in the backup. \
                 Keep a copy: the restored service needs it.\n"
            );
        }
    }
    Ok(io::stdout().write_all(report.as_bytes())?)
}

pub fn restore(config: &Config, file: &Path) -> Result<()> {
    ensure_private(config)?;
    let (folder, name) = (&config.data_dir, file.display());
    backup::restore(folder, file).with_context(|| format!("cannot restore {name}"))?;

    let mut report = format!("Restored {name} into {}.\n", folder.display());
    if !folder.join(key_file::SECRET).exists() {
        report += "It has no secret key: set GENIE_SECRET_KEY as it was before you start.\n";
    }
    Ok(io::stdout().write_all(report.as_bytes())?)
}

fn ensure_private(config: &Config) -> Result<()> {
    ensure!(
        config.database_url.is_none(),
        "backup and restore are for the private database, and DATABASE_URL is set; \
         use pg_dump or your provider's backups, and keep a copy of GENIE_SECRET_KEY apart from them"
    );
    Ok(())
}
