//! `genie-access serve`

use std::fs;
use std::io::{self, IsTerminal};
use std::net::TcpListener;
use std::path::Path;

use anyhow::{Context, Result};
use tokio::signal::unix::{SignalKind, signal};
use tracing::info;

use super::{banner, database, seed};
use crate::app::App;
use crate::config::{Config, local_url};
use crate::domain::secret::Secret;
use crate::private_db::Purpose;

pub async fn run(mut config: Config) -> Result<()> {
    let private_database = database::provide(&mut config, Purpose::Serve)?;
    let listener = TcpListener::bind(config.bind).with_context(|| {
        format!("cannot listen on {}; set GENIE_BIND to a free address", config.bind)
    })?;
    let url = local_url(listener.local_addr()?);
    config.public_url.get_or_insert_with(|| url.clone());

    let app = App::open(&config).await?;
    let owner_key = match private_database {
        Some(_) => seed::ensure(&app, &config.data_dir).await?,
        None => None,
    };
    let signed_in = match &owner_key {
        // The link holds a session, so only a terminal gets it: other output may be logged.
        Some(file) if config.email_sign_in && io::stdout().is_terminal() => {
            signed_in_link(&app, file).await
        }
        _ => None,
    };
    let console = signed_in.as_ref().map_or(app.console_url(), Secret::expose);
    let stop = stop_signal()?;
    banner::print(&url, console, owner_key.as_deref());
    info!(%url, "listening");
    app.serve(listener, stop).await
}

fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    let (mut interrupt, mut terminate) =
        (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
    Ok(async move {
        tokio::select! { _ = interrupt.recv() => {}, _ = terminate.recv() => {} }
        info!("stopping");
    })
}

/// None if the first owner's key has been deleted since.
async fn signed_in_link(app: &App, owner_key: &Path) -> Option<Secret> {
    app.signed_in_link(fs::read_to_string(owner_key).ok()?.trim()).await.ok()
}
