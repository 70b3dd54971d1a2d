//! The parsers for settings. Their errors never quote the value, because it may be a secret.

use std::net::{IpAddr, SocketAddr, ToSocketAddrs};
use std::path::{self, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use hex::FromHex;
use ipnet::IpNet;
use lettre::message::Mailbox;
use tracing_subscriber::EnvFilter;
use url::{Host, Position, Url};

use crate::domain::email::Email;
use crate::domain::user_id::UserIds;

pub fn text(text: &str) -> Result<String> {
    Ok(text.to_owned())
}

pub fn flag(text: &str) -> Result<bool> {
    match text.to_ascii_lowercase().as_str() {
        "true" | "1" | "yes" | "on" => Ok(true),
        "false" | "0" | "no" | "off" => Ok(false),
        _ => bail!("it must be true or false"),
    }
}

pub fn user_ids(text: &str) -> Result<UserIds> {
    match text.to_ascii_lowercase().as_str() {
        "uuid" => Ok(UserIds::Uuid),
        "text" => Ok(UserIds::Text),
        _ => bail!("it must be uuid or text"),
    }
}

pub fn count(text: &str) -> Result<u32> {
    text.parse().ok().context("it must be a whole number, such as 600")
}

pub fn connections(text: &str) -> Result<usize> {
    let count = text.parse::<u16>().ok().filter(|&count| count > 0).map(usize::from);
    count.context("it must be a whole number from 1 up, such as 10")
}

pub fn network(text: &str) -> Result<IpNet> {
    let network = text.parse().or_else(|_| text.parse::<IpAddr>().map(IpNet::from));
    network.ok().context("each item must be an address or a CIDR, such as 10.0.0.0/8")
}

/// Checks a JWT secret's length, as RFC 7518 requires an HS256 key to have at least 32 bytes.
pub fn jwt_secret(text: &str) -> Result<String> {
    ensure!(text.len() >= 32, "it must be 32 or more characters");
    Ok(text.to_owned())
}

pub fn database_url(text: &str) -> Result<String> {
    ensure!(
        text.starts_with("postgres://") || text.starts_with("postgresql://"),
        "it must look like postgresql://user:password@host:5432/database"
    );
    Ok(text.to_owned())
}

/// Makes a folder's path absolute. `~/` is expanded here, because no shell processes `.env`.
pub fn folder(text: &str) -> Result<PathBuf> {
    let path = match text.strip_prefix("~/") {
        Some(rest) => std::env::home_dir().context("there is no home folder for ~")?.join(rest),
        None => PathBuf::from(text),
    };
    Ok(path::absolute(path)?)
}

pub fn socket_address(text: &str) -> Result<SocketAddr> {
    let address = text.to_socket_addrs().ok().and_then(|mut addresses| addresses.next());
    address.context("it must be an address and a port, such as 127.0.0.1:8080 or [::]:8080")
}

pub fn web_url(text: &str) -> Result<Url> {
    let url = Url::parse(text).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
    url.context("it must be an http or https URL, such as https://access.example.com")
}

/// Normalizes a CORS origin to the form that a browser sends in `Origin`. `*` is kept as it is.
pub fn origin(text: &str) -> Result<String> {
    if text == "*" {
        return Ok(text.to_owned());
    }
    let url = Url::parse(text).ok().filter(Url::has_host);
    let url =
        url.context("an origin looks like https://app.example.com or capacitor://localhost")?;
    ensure!(url.path().len() <= 1 && !text.contains('*'), "an origin has no path and no wildcard");
    // `Url::origin` isn't used, because it gives `null` for schemes such as `chrome-extension:`.
    Ok(format!("{}://{}", url.scheme(), &url[Position::BeforeHost..Position::AfterPort]))
}

pub fn base_url(text: &str) -> Result<String> {
    let url = web_url(text)?;
    ensure!(url.query().is_none() && url.fragment().is_none(), "it must have no ? or # part");
    Ok(url.as_str().trim_end_matches('/').to_owned())
}

pub fn link_template(text: &str) -> Result<String> {
    ensure!(text.contains("{token}"), "it must contain {{token}}");
    let sample = text.replace("{token}", "x").replace("{id}", "x").replace("{url_name}", "x");
    ensure!(
        !sample.contains(['{', '}']),
        "its only placeholders are {{token}}, {{id}} and {{url_name}}"
    );
    ensure!(
        Url::parse(&sample).is_ok(),
        "it must be a whole URL, such as https://example.com/{{url_name}}#token={{token}}"
    );
    Ok(text.to_owned())
}

pub fn secret_key(text: &str) -> Result<[u8; 32]> {
    let key = FromHex::from_hex(text).ok();
    key.context("a key must be 64 hex digits; `openssl rand -hex 32` makes one")
}

pub fn service_key(text: &str) -> Result<String> {
    ensure!(
        text.len() >= 32 && text.bytes().all(|byte| byte.is_ascii_graphic()),
        "it must be 32 or more ASCII characters, with no spaces; `openssl rand -hex 32` makes one"
    );
    Ok(text.to_owned())
}

/// Parses the key that our reverse proxy sends to the API behind it. The proxy masks this key in
/// responses, so a short key is refused: it could match ordinary text, which would be masked too.
pub fn upstream_key(text: &str) -> Result<String> {
    ensure!(
        text.len() >= 8 && text.bytes().all(|byte| byte.is_ascii_graphic()),
        "it must be the key alone: 8 or more ASCII characters, with no spaces"
    );
    Ok(text.to_owned())
}

pub fn email(text: &str) -> Result<Email> {
    Email::parse(text).map_err(|rule| anyhow!("it {rule}"))
}

/// Parses an email sender such as `Name <address>`. A name with punctuation needs no quotes.
pub fn mailbox(text: &str) -> Result<Mailbox> {
    let unquoted = || {
        let (name, address) = text.strip_suffix('>')?.rsplit_once('<')?;
        let name = Some(name.trim().to_owned()).filter(|name| !name.contains(char::is_control))?;
        Some(Mailbox::new(Some(name), address.trim().parse().ok()?))
    };
    let mailbox = text.parse().ok().or_else(unquoted);
    mailbox.context("it must look like access@example.com or Name <access@example.com>")
}

/// Parses a host name and returns its ASCII (Punycode) form, which SMTP requires.
pub fn host_name(text: &str) -> Result<String> {
    match Host::parse(text) {
        Ok(Host::Domain(name)) => Ok(name),
        _ => bail!("it must be a host name, such as access.example.com"),
    }
}

pub fn log_filter(text: &str) -> Result<String> {
    ensure!(
        EnvFilter::try_new(text).is_ok(),
        "it must be a level such as debug, or a list such as warn,genie_access=debug"
    );
    Ok(text.to_owned())
}
