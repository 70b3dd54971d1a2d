//! A reverse proxy that checks visitors' access to a Genie before forwarding to the Genie's app.

mod app_pages;
mod bill;
mod body;
mod connection;
mod counting;
mod enforcement;
mod exchange;
mod forwarding;
mod listener;
mod meter;
mod model_calls;
mod outbound;
mod reading;
mod shares;
mod sockets;
mod watch;

use std::rc::Rc;
use std::time::Duration;

use anyhow::Result;
use ipnet::IpNet;
use tokio_util::task::TaskTracker;

use self::counting::GradioConfig;
use self::enforcement::Enforcement;
pub use self::listener::Running;
use self::model_calls::Models;
use self::outbound::Tls;
use self::shares::Shares;
use super::coverage::Coverage;
use super::messages::MessagePaths;
use super::model::bounds::Bounds;
use super::origin::Origin;
use super::paths::GuestPaths;
use super::relay::Service;
use super::upstream::Upstream;
use super::upstream_key::UpstreamKey;
use crate::domain::error::Error;
use crate::domain::ids::GenieId;
use crate::domain::secret::Secret;
use crate::services::Services;

const RETRY_DELAY: Duration = Duration::from_millis(250);

/// The owner's key to an upstream's API, and the name of the variable that holds the key.
#[derive(Clone)]
pub struct NamedKey {
    pub variable: String,
    pub secret: Secret,
}

/// What the `guard` command's flags and settings say about one app.
pub struct Settings {
    pub upstream: Upstream,
    pub key: Option<NamedKey>,
    pub paths: GuestPaths,
    pub messages: MessagePaths,
    pub bounds: Bounds,
    /// The most requests to a model, or other chargeable requests, that one visitor may have in
    /// progress at once (`--at-once`).
    pub at_once: Option<usize>,
    /// Whether the app's pages get our script, which notices when a visitor's access ends.
    pub adds_script: bool,
    /// The origin at which browsers reach this proxy. If `None`, each request's headers supply it.
    pub public_origin: Option<Origin>,
    pub trusted_proxies: Vec<IpNet>,
}

pub struct Proxy {
    services: Services,
    genie: GenieId,
    /// Looks up our API server's address and the secret to send it. A restart may change both.
    find_service: Box<dyn Fn() -> Result<Service>>,
    upstream: Upstream,
    tls: Option<Tls>,
    key: Option<UpstreamKey>,
    paths: GuestPaths,
    messages: MessagePaths,
    at_once: Option<usize>,
    adds_script: bool,
    public_origin: Option<Origin>,
    trusted_proxies: Vec<IpNet>,
    models: Models,
    enforcement: Enforcement,
    gradio_config: GradioConfig,
    open_calls: Rc<Shares>,
    body_bytes: Rc<Shares>,
    reserved_tokens: Rc<Shares>,
    settlements: TaskTracker,
}

impl Proxy {
    pub async fn new(
        services: Services,
        genie: GenieId,
        settings: Settings,
        find_service: Box<dyn Fn() -> Result<Service>>,
    ) -> Result<Self> {
        let Settings {
            upstream,
            key,
            paths,
            messages,
            bounds,
            at_once,
            adds_script,
            public_origin,
            trusted_proxies,
        } = settings;
        let proxy = Self {
            tls: upstream.is_https.then(|| Tls::of(&upstream)).transpose()?,
            key: key.map(|key| UpstreamKey::new(key.secret, key.variable)),
            models: Models::new(bounds),
            enforcement: Enforcement::new(Coverage::of(&paths, &messages)),
            gradio_config: GradioConfig::default(),
            open_calls: Rc::default(),
            body_bytes: Rc::default(),
            reserved_tokens: Rc::default(),
            settlements: TaskTracker::new(),
            services,
            genie,
            find_service,
            upstream,
            paths,
            messages,
            at_once,
            adds_script,
            public_origin,
            trusted_proxies,
        };
        proxy.enforcement.check(&proxy).await.map_err(Error::into_cause)?;
        Ok(proxy)
    }
}
