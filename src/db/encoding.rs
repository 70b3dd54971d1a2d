//! Checks that the database's encoding can hold every name and address.

use anyhow::{Result, ensure};
use diesel_async::{AsyncPgConnection, RunQueryDsl};
use tracing::warn;

use super::functions::current_setting;

const REMEDY: &str = "Use one made by CREATE DATABASE ... ENCODING 'UTF8' TEMPLATE template0, and \
                      copy any data to it with pg_dump";

/// Refuses to start in a database whose encoding lacks some letters. If that database `is_in_use`
/// already, this only warns, because earlier releases accepted it and their data must open.
pub(super) async fn check(pg: &mut AsyncPgConnection, is_in_use: bool) -> Result<()> {
    let encoding: String =
        diesel::select(current_setting("server_encoding")).get_result(pg).await?;
    // SQL_ASCII stores the bytes that it is given, so it keeps UTF-8 text intact too.
    if !matches!(encoding.as_str(), "UTF8" | "SQL_ASCII") {
        let fault = format!("the database's encoding is {encoding}");
        ensure!(is_in_use, "{fault}, which can't hold every name and address. {REMEDY}");
        warn!("{fault}, so a call with a letter that it lacks fails with 500. {REMEDY}");
    }
    Ok(())
}
