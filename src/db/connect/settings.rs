//! What a URL's parameters mean, apart from those about TLS.

use std::ffi::OsStr;
use std::fmt;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use tokio_postgres::Config;
use tokio_postgres::config::{ChannelBinding, TargetSessionAttrs};

use super::url::Parameters;

const DEFAULT_PORT: u16 = 5432;

pub enum Address {
    Tcp(String, u16),
    Socket(PathBuf, u16),
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Tcp(host, port) if host.contains(':') => write!(f, "[{host}]:{port}"),
            Self::Tcp(host, port) => write!(f, "{host}:{port}"),
            Self::Socket(folder, port) => write!(f, "{}/.s.PGSQL.{port}", folder.display()),
        }
    }
}

pub fn addresses(url: &mut Parameters) -> Result<Vec<Address>> {
    let hosts = url.bytes("host").context("it names no host")?;
    let hosts: Vec<_> = hosts.split(|&byte| byte == b',').collect();
    let ports: String = url.value("port")?.unwrap_or_default();
    let ports: Vec<_> = ports.split(',').collect();
    ensure!(
        ports.len() == 1 || ports.len() == hosts.len(),
        "it has {} hosts and {} ports",
        hosts.len(),
        ports.len()
    );
    hosts.iter().zip(ports.iter().cycle()).map(|(host, port)| address(host, port)).collect()
}

fn address(host: &[u8], port: &str) -> Result<Address> {
    let port = match port {
        "" => DEFAULT_PORT,
        given => given.parse().ok().context("a port must be a number up to 65535")?,
    };
    match host {
        [] => bail!("its list of hosts has an empty entry"),
        [b'/', ..] => Ok(Address::Socket(OsStr::from_bytes(host).into(), port)),
        _ => Ok(Address::Tcp(String::from_utf8_lossy(host).into_owned(), port)),
    }
}

/// How long one host has, from looking up its name to proving itself writable. The default leaves
/// a database that has scaled to zero the time to wake.
pub fn patience(url: &mut Parameters) -> Result<Duration> {
    seconds(url, "connect_timeout", 10)
}

/// A value that is no positive number is ignored, as it means "no limit" to some clients.
pub fn connection_limit(url: &mut Parameters) -> Option<usize> {
    url.value::<u16>("connection_limit").ok()?.filter(|&limit| limit > 0).map(usize::from)
}

/// What is the same for every host.
pub fn login(url: &mut Parameters) -> Result<Config> {
    let mut config = Config::new();
    if let Some(user) = url.value::<String>("user")? {
        config.user(user);
    }
    if let Some(password) = url.bytes("password") {
        config.password(password);
    }
    if let Some(dbname) = url.value::<String>("dbname")? {
        config.dbname(dbname);
    }
    if let Some(options) = url.value::<String>("options")? {
        config.options(options);
    }
    let name: Option<String> = url.value("application_name")?;
    config.application_name(name.as_deref().unwrap_or(env!("CARGO_PKG_NAME")));

    let bindings = [
        ("disable", ChannelBinding::Disable),
        ("prefer", ChannelBinding::Prefer),
        ("require", ChannelBinding::Require),
    ];
    let binding = url.choice("channel_binding", &bindings)?;
    config.channel_binding(binding.unwrap_or(ChannelBinding::Prefer));
    url.choice("gssencmode", &[("disable", ()), ("prefer", ())])?;

    url.choice("target_session_attrs", &[("any", ()), ("read-write", ()), ("primary", ())])
        .context("only a writable primary will do, as a verdict from a standby could be stale")?;
    config.target_session_attrs(TargetSessionAttrs::ReadWrite);

    keep_alive(&mut config, url)?;
    Ok(config)
}

/// The system's own timings take hours to notice a host that has vanished.
fn keep_alive(config: &mut Config, url: &mut Parameters) -> Result<()> {
    config
        .keepalives(url.value::<u32>("keepalives")? != Some(0))
        .keepalives_idle(seconds(url, "keepalives_idle", 10)?)
        .keepalives_interval(seconds(url, "keepalives_interval", 3)?)
        .keepalives_retries(positive(url, "keepalives_count", 3)?)
        .tcp_user_timeout(Duration::from_millis(positive(url, "tcp_user_timeout", 20_000)?.into()));
    Ok(())
}

fn seconds(url: &mut Parameters, name: &str, default: u32) -> Result<Duration> {
    Ok(Duration::from_secs(positive(url, name, default)?.into()))
}

fn positive(url: &mut Parameters, name: &str, default: u32) -> Result<u32> {
    Ok(url.value(name)?.filter(|&number| number > 0).unwrap_or(default))
}
