//! Holds a database URL's parameters, so that we can remove some before `tokio_postgres` sees them.

use std::collections::BTreeMap;
use std::fmt;

use anyhow::{Context, Result, bail, ensure};
use percent_encoding::percent_decode_str;

/// Database hosting providers put these parameters in their URLs for other client libraries.
/// Ignoring them changes neither which servers may be used nor the connection's security.
const IGNORED: &[&str] = &[
    "client_encoding",
    "fallback_application_name",
    "load_balance_hosts",
    "max_connection_lifetime",
    "max_idle_connection_lifetime",
    "pgbouncer",
    "pool_timeout",
    "schema",
    "socket_timeout",
    "sslcompression",
    "statement_cache_size",
    "supa",
    "uselibpqcompat",
    "workaround",
];

/// Maps each database URL parameter to its last value, percent-encoded. An empty value means unset.
pub struct Query(BTreeMap<String, String>);

impl Query {
    pub fn parse(query: &str) -> Result<Self> {
        let mut values = BTreeMap::new();
        for pair in query.split('&').filter(|pair| !pair.is_empty()) {
            let (name, value) =
                match pair.split_once('=').context("a parameter has no =. Write & as %26")? {
                    (name, _) if IGNORED.contains(&name) => continue,
                    ("ssl", "true") => ("sslmode", "require"),
                    ("keepalives_count", count) => ("keepalives_retries", count),
                    pair => pair,
                };
            refuse_stray_percent(value)?;
            values.insert(name.to_owned(), value.to_owned());
        }
        Ok(Self(values))
    }

    pub fn names(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    pub fn take_all(&mut self, names: &[&str]) -> Self {
        Self(names.iter().filter_map(|name| self.0.remove_entry(*name)).collect())
    }

    pub fn bytes(&mut self, name: &str) -> Option<Vec<u8>> {
        let escaped = self.0.remove(name).filter(|value| !value.is_empty())?;
        Some(percent_decode_str(&escaped).collect())
    }

    pub fn text(&mut self, name: &str) -> Result<Option<String>> {
        let text = self.bytes(name).map(String::from_utf8).transpose();
        text.with_context(|| format!("its {name} is not valid"))
    }

    pub fn choice<T: Copy>(&mut self, name: &str, choices: &[(&str, T)]) -> Result<Option<T>> {
        let Some(given) = self.text(name)? else { return Ok(None) };
        if let Some((_, choice)) = choices.iter().find(|(word, _)| *word == given) {
            return Ok(Some(*choice));
        }
        let words: Vec<_> = choices.iter().map(|(word, _)| *word).collect();
        bail!("{name} must be one of {}", words.join(", "))
    }
}

impl fmt::Display for Query {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut given = self.0.iter().filter(|(_, value)| !value.is_empty());
        given.try_for_each(|(name, value)| write!(f, "{name}={value}&"))
    }
}

/// Refuses a `%` without two hex digits after it, which shows that the value was never URL-encoded.
pub fn refuse_stray_percent(escaped: &str) -> Result<()> {
    let is_escape = |after: &str| after.bytes().take_while(u8::is_ascii_hexdigit).count() >= 2;
    ensure!(
        escaped.split('%').skip(1).all(is_escape),
        "it has a % that starts no escape. Write % as %25"
    );
    Ok(())
}
