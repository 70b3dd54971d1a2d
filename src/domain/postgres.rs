//! The versions of Postgres that the service runs on.

use anyhow::{Result, ensure};

/// The first that has `gen_random_uuid` without an extension.
const OLDEST: u32 = 13;

/// Reads 15 from "15.8" or from "postgres (PostgreSQL) 15.8 (Debian 15.8-0+deb12u1)".
pub fn major(version: &str) -> Option<u32> {
    version.split(|c: char| !c.is_ascii_digit()).find_map(|digits| digits.parse().ok())
}

pub fn require_supported(major: u32) -> Result<()> {
    ensure!(major >= OLDEST, "this is Postgres {major}, and {OLDEST} is the minimum");
    Ok(())
}
