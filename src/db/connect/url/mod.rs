//! libpq's URL syntax, which is not the web's: it has lists of hosts, and `+` is not a space.
//!
//! No error here quotes a value, since a badly escaped password may have ended up in any of them.

#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::str::FromStr;

use anyhow::{Context, Result, bail, ensure};
use percent_encoding::percent_decode_str;

/// Providers add these for other clients. None bears on which server is reached, or how safely.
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

/// Every part of a URL under libpq's keyword for it. Reading one removes it, so that what is left
/// at the end is unknown.
pub struct Parameters(BTreeMap<String, Vec<u8>>);

impl Parameters {
    pub fn parse(url: &str) -> Result<Self> {
        let rest = ["postgres://", "postgresql://"]
            .iter()
            .find_map(|scheme| url.strip_prefix(scheme))
            .context("it is not a Postgres URL, which starts with postgres:// or postgresql://")?;
        let (authority, rest) = rest.split_at(rest.find(['/', '?']).unwrap_or(rest.len()));
        ensure!(
            !rest.contains('@'),
            "it has an @ after a / or a ?. In a password or any other value, write @ as %40, \
             / as %2F and ? as %3F"
        );
        let (credentials, hosts) = authority.rsplit_once('@').unwrap_or(("", authority));
        let (user, password) = credentials.split_once(':').unwrap_or((credentials, ""));
        let (path, query) = rest.split_once('?').unwrap_or((rest, ""));
        let (hosts, ports): (Vec<_>, Vec<_>) =
            hosts.split(',').map(host_and_port).collect::<Result<_>>()?;

        let mut parameters = Self(BTreeMap::new());
        parameters.set("user", user)?;
        parameters.set("password", password)?;
        parameters.set("host", &hosts.join(","))?;
        parameters.set("port", &ports.join(","))?;
        parameters.set("dbname", path.strip_prefix('/').unwrap_or(path))?;
        for pair in query.split('&').filter(|pair| !pair.is_empty()) {
            match pair.split_once('=').context("a parameter has no =. Write & as %26")? {
                ("ssl", "true") => parameters.set("sslmode", "require")?,
                (name, _) if IGNORED.contains(&name) => {}
                (name, value) => parameters.set(name, value)?,
            }
        }
        Ok(parameters)
    }

    fn set(&mut self, name: &str, escaped: &str) -> Result<()> {
        let is_escape = |after: &str| after.bytes().take_while(u8::is_ascii_hexdigit).count() >= 2;
        ensure!(
            escaped.split('%').skip(1).all(is_escape),
            "it has a % that starts no escape. Write % as %25"
        );
        if escaped.is_empty() {
            self.0.remove(name);
        } else {
            self.0.insert(name.to_owned(), percent_decode_str(escaped).collect());
        }
        Ok(())
    }

    pub fn bytes(&mut self, name: &str) -> Option<Vec<u8>> {
        self.0.remove(name)
    }

    pub fn value<T: FromStr>(&mut self, name: &str) -> Result<Option<T>> {
        let parse = |bytes| String::from_utf8(bytes).ok()?.parse().ok();
        let value = self.bytes(name).map(parse);
        value.map(|value| value.with_context(|| format!("its {name} is not valid"))).transpose()
    }

    pub fn choice<T: Copy>(&mut self, name: &str, choices: &[(&str, T)]) -> Result<Option<T>> {
        let Some(given) = self.bytes(name) else { return Ok(None) };
        if let Some((_, choice)) = choices.iter().find(|(word, _)| word.as_bytes() == given) {
            return Ok(Some(*choice));
        }
        let words: Vec<_> = choices.iter().map(|(word, _)| *word).collect();
        bail!("{name} must be one of {}", words.join(", "))
    }

    pub fn refuse_unread(self) -> Result<()> {
        match self.0.keys().next() {
            Some(name) => bail!("the parameter {name} is not supported"),
            None => Ok(()),
        }
    }
}

fn host_and_port(address: &str) -> Result<(&str, &str)> {
    let Some(bracketed) = address.strip_prefix('[') else {
        return Ok(address.split_once(':').unwrap_or((address, "")));
    };
    bracketed
        .split_once("]:")
        .or_else(|| Some((bracketed.strip_suffix(']')?, "")))
        .context("an IPv6 host is written as [::1] or [::1]:5432")
}
