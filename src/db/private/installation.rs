//! Finds Postgres's programs, which most packages keep off the `PATH`.

use std::env;
use std::path::{self, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

const PACKAGE_FOLDERS: [&str; 5] = [
    "/usr/lib/postgresql/*/bin",
    "/usr/pgsql-*/bin",
    "/opt/homebrew/opt/postgresql*/bin",
    "/usr/local/opt/postgresql*/bin",
    "/Applications/Postgres.app/Contents/Versions/*/bin",
];

/// The folder of that major version, as data is readable by no other; for new data, of the newest.
pub fn find(major: Option<u32>) -> Result<PathBuf> {
    let search_path = env::var_os("PATH").unwrap_or_default();
    let packaged = PACKAGE_FOLDERS.into_iter().flat_map(glob::glob).flatten().flatten();
    packaged
        .chain(env::split_paths(&search_path).flat_map(path::absolute))
        .filter(|folder| folder.join("initdb").is_file())
        .filter_map(|folder| Some((major_version(folder.join("postgres"))?, folder)))
        .filter(|(found, _)| major.is_none_or(|wanted| wanted == *found))
        .max_by_key(|(found, _)| *found)
        .map(|(_, folder)| folder)
        .with_context(|| match major {
            Some(major) => format!("the private database needs Postgres {major}; install it"),
            None => "Postgres is not installed; use scripts/run, which installs it, \
                     or set DATABASE_URL"
                .to_owned(),
        })
}

/// Reads 15 from "postgres (PostgreSQL) 15.8 (Debian 15.8-0+deb12u1)".
fn major_version(program: PathBuf) -> Option<u32> {
    let output = Command::new(program).arg("--version").output().ok()?;
    String::from_utf8_lossy(&output.stdout)
        .split(|c: char| !c.is_ascii_digit())
        .find_map(|digits| digits.parse().ok())
}
