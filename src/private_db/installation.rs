//! Finds Postgres's programs, which most packages keep off the `PATH`.

use std::env;
use std::ffi::OsString;
use std::path::{self, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::domain::postgres;

const PACKAGE_FOLDERS: [&str; 5] = [
    "/usr/lib/postgresql/*/bin",
    "/usr/pgsql-*/bin",
    "/opt/homebrew/opt/postgresql*/bin",
    "/usr/local/opt/postgresql*/bin",
    "/Applications/Postgres.app/Contents/Versions/*/bin",
];

/// Finds the folder of programs for Postgres version `major`, or for the newest version if `None`.
pub fn find(major: Option<u32>) -> Result<PathBuf> {
    let search_path = env::var_os("PATH").unwrap_or_default();
    let packaged = PACKAGE_FOLDERS.into_iter().flat_map(glob::glob).flatten().flatten();
    let (found, folder) = packaged
        .chain(env::split_paths(&search_path).flat_map(path::absolute))
        // A symlink to `initdb` is followed, as only its real folder is sure to have every program.
        .filter_map(|folder| Some(folder.join("initdb").canonicalize().ok()?.parent()?.to_owned()))
        .filter_map(|folder| Some((major_version(folder.join("postgres"))?, folder)))
        .filter(|(found, _)| major.is_none_or(|wanted| wanted == *found))
        .max_by_key(|(found, _)| *found)
        .with_context(|| match major {
            Some(major) => format!(
                "the private database was made by Postgres {major}, which is not installed. \
                 Nothing was changed.\n\
                 Install Postgres {major}, which can stand beside other versions, and start again.\n\
                 To move to the newest installed version after that:\n  \
                 1. Stop the service, and run `genie-access backup FILE`.\n  \
                 2. Move the data folder away.\n  \
                 3. Run `genie-access restore FILE`."
            ),
            None => "Postgres is not installed; use scripts/run, which installs it, \
                     or set DATABASE_URL"
                .to_owned(),
        })?;
    postgres::require_supported(found)
        .with_context(|| format!("{} is too old; install a newer Postgres", folder.display()))?;
    Ok(folder)
}

/// Returns the environment for Postgres's programs, omitting variables such as `PGPORT` that would
/// point them at another server.
pub fn environment() -> impl Iterator<Item = (OsString, OsString)> {
    env::vars_os().filter(|(name, _)| name == "PATH" || name == "LD_LIBRARY_PATH")
}

fn major_version(program: PathBuf) -> Option<u32> {
    let output = Command::new(program).arg("--version").output().ok()?;
    postgres::major(&String::from_utf8_lossy(&output.stdout))
}
