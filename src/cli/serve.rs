//! `genie-access serve`

use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr, TcpListener};

use anyhow::{Context, Result};
use tracing::info;

use super::{banner, database, seed};
use crate::app::App;
use crate::config::Config;
use crate::db::private::Purpose;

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
    banner::print(&url, owner_key.as_deref());
    info!(%url, "listening");
    app.serve(listener).await
}

/// A wildcard address can be listened on, but not visited.
pub fn local_url(mut address: SocketAddr) -> String {
    if address.ip().is_unspecified() {
        address.set_ip(match address {
            SocketAddr::V4(_) => Ipv4Addr::LOCALHOST.into(),
            SocketAddr::V6(_) => Ipv6Addr::LOCALHOST.into(),
        });
    }
    format!("http://{address}")
}
