//! The guard's own listener, which passes admitted requests on to one app.

mod connection;
mod counting;
mod exchange;
mod hop;
mod watch;

use std::convert::Infallible;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use ipnet::IpNet;
use nix::sys::resource::{Resource, getrlimit, setrlimit};
use tokio::net::TcpListener;
use tokio::sync::Semaphore;
use tokio::task::spawn_local;
use tokio::time::sleep;
use tracing::warn;

use super::messages::MessagePaths;
use super::origin::Origin;
use super::paths::GuestPaths;
use super::relay::Service;
use super::upstream::Upstream;
use crate::domain::ids::GenieId;
use crate::services::Services;

/// Further ones wait to be accepted.
const MOST_CONNECTIONS: usize = 8192;
/// Each has up to three sockets, and the service needs its own.
const OPEN_FILES: u64 = 4 * MOST_CONNECTIONS as u64;
const AFTER_AN_ERROR: Duration = Duration::from_millis(250);

pub struct Proxy {
    pub services: Services,
    pub genie: GenieId,
    pub upstream: Upstream,
    pub paths: GuestPaths,
    pub messages: MessagePaths,
    /// Without it, each request's own host is taken.
    pub public_origin: Option<Origin>,
    pub trusted_proxies: Vec<IpNet>,
    /// Asked each time, as another process may have been restarted.
    pub find_service: Box<dyn Fn() -> Result<Service>>,
}

impl Proxy {
    pub async fn run(self, listener: std::net::TcpListener) -> Result<Infallible> {
        allow_more_open_files();
        listener.set_nonblocking(true)?;
        let listener = TcpListener::from_std(listener)?;
        let (proxy, room) = (Rc::new(self), Arc::new(Semaphore::new(MOST_CONNECTIONS)));
        loop {
            let place = room.clone().acquire_owned().await?;
            match listener.accept().await {
                Ok((stream, peer)) => {
                    let proxy = proxy.clone();
                    spawn_local(async move {
                        connection::serve(proxy, stream, peer.ip()).await;
                        drop(place);
                    });
                }
                Err(cause) => {
                    warn!(%cause, "the guard can't accept a connection");
                    sleep(AFTER_AN_ERROR).await;
                }
            }
        }
    }
}

/// A shell's usual limit is too low for a few hundred chats.
fn allow_more_open_files() {
    if let Ok((soft, hard)) = getrlimit(Resource::RLIMIT_NOFILE) {
        setrlimit(Resource::RLIMIT_NOFILE, OPEN_FILES.clamp(soft, hard), hard).ok();
    }
}
