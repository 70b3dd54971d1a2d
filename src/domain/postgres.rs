use anyhow::{Result, ensure};

/// Postgres 13 is the oldest supported version, as earlier ones lack a built-in `gen_random_uuid`.
const OLDEST: u32 = 13;

/// Extracts the major version, such as 15 from "15.8" or "postgres (PostgreSQL) 15.8 (Debian)".
pub fn major(version: &str) -> Option<u32> {
    version.split(|c: char| !c.is_ascii_digit()).find_map(|digits| digits.parse().ok())
}

pub fn require_supported(major: u32) -> Result<()> {
    ensure!(major >= OLDEST, "this is Postgres {major}, and {OLDEST} is the minimum");
    Ok(())
}
