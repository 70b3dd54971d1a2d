use std::fs;
use std::io::{self, IsTerminal};
use std::net::TcpListener;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use tokio::signal::unix::{SignalKind, signal};
use tracing::info;

use super::banner::{self, Console};
use super::{database, first_owner, running, seed};
use crate::app::App;
use crate::config::{Config, local_url, reachable};
use crate::domain::secret::Secret;
use crate::guard::relay::Service;
use crate::private_db::Purpose;

pub struct Started {
    pub app: App,
    /// The socket address and secret with which the `guard` command's proxy calls this service.
    pub service: Service,
    listener: TcpListener,
    owner_key: Option<PathBuf>,
    pub console: Console,
}

pub async fn run(mut config: Config) -> Result<()> {
    let private_database = database::provide(&mut config, Purpose::Serve).await?;
    let started = start(config, private_database.is_some()).await?;
    let stop = stop_signal()?;
    let url = local_url(started.service.address);
    banner::print(&url, &started.console, started.owner_key.as_deref());
    started.serve(stop).await
}

pub async fn start(mut config: Config, is_database_private: bool) -> Result<Started> {
    let listener = TcpListener::bind(config.bind).with_context(|| {
        format!("cannot listen on {}; set GENIE_BIND to a free address", config.bind)
    })?;
    let address = reachable(listener.local_addr()?);
    let public_url = config.public_url.get_or_insert_with(|| local_url(address)).clone();

    let app = App::open(&config).await?;
    let service = Service { address, key: app.services().guard_key.clone() };
    let mut owner_key = None;
    if is_database_private {
        owner_key = seed::ensure(&app, &config.data_dir).await?;
    }
    let owner_advice =
        first_owner::apply_setting(&app, &config, first_owner::Replacing::AnyAddress).await?;
    if is_database_private {
        running::publish(&config.data_dir, &service, &public_url)?;
    }
    let signed_in = match &owner_key {
        // A URL that signs the owner in is made only for a terminal, to keep it out of log files.
        Some(file) if config.email_sign_in && io::stdout().is_terminal() => {
            signed_in_link(&app, file).await
        }
        _ => None,
    };
    let console = Console {
        needs_sign_in_link: signed_in.is_none() && config.email_sign_in,
        url: signed_in.unwrap_or_else(|| app.console_url().to_owned().into()),
        owner_advice,
    };
    Ok(Started { app, service, listener, owner_key, console })
}

impl Started {
    pub async fn serve(self, stop: impl Future<Output = ()> + Send + 'static) -> Result<()> {
        info!(url = local_url(self.service.address), "listening");
        self.app.serve(self.listener, stop).await
    }
}

pub fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    let (mut interrupt, mut terminate) =
        (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
    Ok(async move {
        tokio::select! { _ = interrupt.recv() => {}, _ = terminate.recv() => {} }
        info!("stopping");
    })
}

/// Returns a web UI URL that signs in the holder of the API key in `owner_key`, if that is valid.
async fn signed_in_link(app: &App, owner_key: &Path) -> Option<Secret> {
    app.signed_in_link(fs::read_to_string(owner_key).ok()?.trim()).await.ok()
}
