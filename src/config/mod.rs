//! The settings, read from the environment and `.env` and checked once, at start.

pub mod parse;

mod env_file;
mod jwt;
mod mail;
mod variables;

use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr};
use std::path::PathBuf;

use anyhow::Result;
use ipnet::IpNet;
use lettre::message::Mailbox;

use crate::domain::email::Email;
use crate::domain::user_id::UserIds;
pub use jwt::JwtConfig;
pub use mail::{MailTransport, SmtpServer, SmtpTls};
pub use variables::Variables;

pub const UPSTREAM_KEY: &str = "GENIE_UPSTREAM_KEY";
const DEFAULT_SENDER: &str = "Genie Access <genie@localhost>";

/// The service's settings. The type doesn't implement `Debug`, because it holds secrets.
#[derive(Clone)]
pub struct Config {
    pub database_url: Option<String>,
    pub database_connections: Option<usize>,
    pub data_dir: PathBuf,
    pub bind: SocketAddr,
    /// The URL at which people reach the service, without a trailing slash.
    pub public_url: Option<String>,
    pub link_template: Option<String>,
    pub secret_key: Option<[u8; 32]>,
    pub old_secret_keys: Vec<[u8; 32]>,
    pub service_key: Option<String>,
    /// The Genie owner's key to a paid API, such as a model provider's. The `guard` command's
    /// reverse proxy adds this key to the requests that it forwards to that API.
    pub upstream_key: Option<String>,
    /// The email address that the first Genie owner is to have.
    pub owner_email: Option<Email>,
    pub jwt: JwtConfig,
    pub user_ids: UserIds,
    pub email_sign_in: bool,
    /// The origins whose web pages may call this service's API (CORS). `None` allows every origin.
    pub cors_origins: Option<Vec<String>>,
    /// The number of API calls that one user account may make in a minute, or 0 for no limit.
    pub key_rate_limit: u32,
    pub visitor_rate_limit: u32,
    pub trusted_proxies: Vec<IpNet>,
    pub webhook_allow_nets: Vec<IpNet>,
    pub mail: MailTransport,
    pub mail_from: Mailbox,
    pub log_filter: String,
}

impl Config {
    pub fn load() -> Result<Self> {
        let vars = Variables::load()?;
        let database_url = vars.optional("DATABASE_URL", parse::database_url)?;
        Ok(Self {
            // Sign-in by email is off by default with an external database, because it would bypass
            // the sign-in of the application that owns that database.
            email_sign_in: vars
                .optional("GENIE_EMAIL_SIGN_IN", parse::flag)?
                .unwrap_or(database_url.is_none()),
            database_url,
            database_connections: vars
                .optional("GENIE_DATABASE_CONNECTIONS", parse::connections)?,
            data_dir: vars.or("GENIE_DATA_DIR", ".genie", parse::folder)?,
            bind: vars.or("GENIE_BIND", "127.0.0.1:8080", parse::socket_address)?,
            public_url: vars.optional("GENIE_PUBLIC_URL", parse::base_url)?,
            link_template: vars.optional("GENIE_LINK_TEMPLATE", parse::link_template)?,
            secret_key: vars.optional("GENIE_SECRET_KEY", parse::secret_key)?,
            old_secret_keys: vars.list("GENIE_OLD_SECRET_KEYS", parse::secret_key)?,
            service_key: vars.optional("GENIE_SERVICE_KEY", parse::service_key)?,
            upstream_key: vars.optional(UPSTREAM_KEY, parse::upstream_key)?,
            owner_email: vars.optional("GENIE_OWNER_EMAIL", parse::email)?,
            jwt: JwtConfig::load(&vars)?,
            user_ids: vars.or("GENIE_USER_IDS", "uuid", parse::user_ids)?,
            cors_origins: Some(vars.list("GENIE_CORS_ORIGINS", parse::origin)?).filter(|origins| {
                !origins.is_empty() && origins.iter().all(|origin| origin != "*")
            }),
            key_rate_limit: vars.or("GENIE_KEY_RATE_LIMIT", "6000", parse::count)?,
            visitor_rate_limit: vars.or("GENIE_VISITOR_RATE_LIMIT", "600", parse::count)?,
            trusted_proxies: vars.list("GENIE_TRUSTED_PROXIES", parse::network)?,
            webhook_allow_nets: vars.list("GENIE_WEBHOOK_ALLOW_NETS", parse::network)?,
            mail: MailTransport::load(&vars)?,
            mail_from: vars.or("GENIE_MAIL_FROM", DEFAULT_SENDER, parse::mailbox)?,
            log_filter: vars.or("RUST_LOG", "info", parse::log_filter)?,
        })
    }
}

pub fn local_url(address: SocketAddr) -> String {
    format!("http://{}", reachable(address))
}

/// Replaces a wildcard address such as `0.0.0.0` with loopback, so that a client can connect to it.
pub fn reachable(mut address: SocketAddr) -> SocketAddr {
    if address.ip().is_unspecified() {
        address.set_ip(match address {
            SocketAddr::V4(_) => Ipv4Addr::LOCALHOST.into(),
            SocketAddr::V6(_) => Ipv6Addr::LOCALHOST.into(),
        });
    }
    address
}
