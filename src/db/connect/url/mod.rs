//! Parses `DATABASE_URL` with `tokio_postgres`, correcting where that crate differs from libpq.
//!
//! Error messages never quote the URL's values, as any could hold part of a badly escaped password.

mod query;
#[cfg(test)]
mod tests;

use anyhow::{Context, Result, ensure};
use tokio_postgres::Config;

pub use self::query::Query;
use super::address::{self, HostAddress};

/// Defaults for database URL parameters that are missing or 0. The OS's TCP defaults take hours to
/// notice a vanished host, and `connect_timeout` gives a suspended database time to wake.
const DEFAULTS: &str = concat!(
    "connect_timeout=10&keepalives_idle=10&keepalives_interval=3&tcp_user_timeout=20000",
    "&application_name=",
    env!("CARGO_PKG_NAME"),
);
const KEEPALIVES_COUNT: u32 = 3;

/// We parse these TLS parameters of the database URL ourselves, as `tokio_postgres` lacks some.
const TLS: [&str; 4] = ["sslmode", "sslrootcert", "sslcert", "sslkey"];

pub struct DatabaseUrl {
    pub addresses: Vec<HostAddress>,
    /// The connection settings that all Postgres hosts share, such as the user and the password.
    pub login: Config,
    pub tls: Query,
    pub connection_limit: Option<usize>,
}

impl DatabaseUrl {
    pub fn parse(url: &str) -> Result<Self> {
        let (base, mut query) = split(url)?;
        let tls = query.take_all(&TLS);
        // `connection_limit` is ignored unless positive, as some libraries write 0 for no limit.
        let limit = query.text("connection_limit").ok().flatten();
        let limit = limit.and_then(|limit| limit.parse::<u16>().ok()).filter(|&limit| limit > 0);
        query.choice("gssencmode", &[("disable", ()), ("prefer", ())])?;
        query
            .choice("target_session_attrs", &[("any", ()), ("read-write", ()), ("primary", ())])
            .context("only a primary will do, as a verdict from a standby could be stale")?;
        Ok(Self {
            addresses: addresses(&base, &query.take_all(&["host", "hostaddr", "port"]))?,
            login: login(&base, query)?,
            tls,
            connection_limit: limit.map(usize::from),
        })
    }
}

fn split(url: &str) -> Result<(Config, Query)> {
    let rest = ["postgres://", "postgresql://"]
        .iter()
        .find_map(|scheme| url.strip_prefix(scheme))
        .context("it is not a Postgres URL, which starts with postgres:// or postgresql://")?;
    ensure!(
        rest.split_once(['/', '?']).is_none_or(|(_, after)| !after.contains('@')),
        "it has an @ after a / or a ?. In a password or any other value, write @ as %40, \
         / as %2F and ? as %3F"
    );
    let (base, query) = rest.split_once('?').unwrap_or((rest, ""));
    query::refuse_stray_percent(base)?;
    // `tokio_postgres` ends the password at the first @, so every @ but the last is escaped.
    let base = base.replacen('@', "%40", base.matches('@').count().saturating_sub(1));
    let query = Query::parse(query)?;
    let base = if query.names("port") { without_ports(&base) } else { base };
    Ok((format!("postgres://{base}").parse()?, query))
}

/// Removes a URL's ports, as `tokio_postgres` refuses a malformed port even if `port=` replaces it.
fn without_ports(base: &str) -> String {
    let (login, rest) = base.split_at(base.find('@').unwrap_or(0));
    let (hosts, path) = rest.split_at(rest.find('/').unwrap_or(rest.len()));
    let hosts = hosts.split(',').map(|host| match host.rsplit_once(':') {
        Some((name, port)) if !port.contains(']') => name,
        _ => host,
    });
    format!("{login}{}{path}", hosts.collect::<Vec<_>>().join(","))
}

/// Lists the Postgres hosts. As in libpq, `host=` and `port=` replace those before the URL's `?`.
fn addresses(base: &Config, query: &Query) -> Result<Vec<HostAddress>> {
    let given: Config = format!("postgres://?{query}").parse()?;
    let source = |name| if query.names(name) { &given } else { base };
    address::list(source("host").get_hosts(), source("port").get_ports(), given.get_hostaddrs())
}

fn login(base: &Config, mut query: Query) -> Result<Config> {
    let inherited = |name| !query.names(name);
    let user = base.get_user().filter(|user| inherited("user") && !user.is_empty());
    let dbname = base.get_dbname().filter(|_| inherited("dbname"));
    let password = base.get_password().filter(|word| inherited("password") && !word.is_empty());
    // The password is kept out of the URL below, where `tokio_postgres` would accept only UTF-8.
    let password = query.bytes("password").or(password.map(Vec::from));

    let mut login: Config = format!("postgres://?{DEFAULTS}&{query}").parse()?;
    if let Some(user) = user {
        login.user(user);
    }
    if let Some(dbname) = dbname {
        login.dbname(dbname);
    }
    if let Some(password) = password {
        login.password(password);
    }
    if login.get_keepalives_retries().is_none_or(|count| count == 0) {
        login.keepalives_retries(KEEPALIVES_COUNT);
    }
    Ok(login)
}
