//! The files in the data folder by which a running service tells other commands where it is.

use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result};
use tokio::time::{sleep, timeout};

use crate::guard::relay::Service;
use crate::private_db::key_file;

/// How long the `guard` command waits for a starting genie-access server to publish its address.
const SERVICE_START_TIMEOUT: Duration = Duration::from_secs(60);

pub fn publish(data_dir: &Path, service: &Service, public_url: &str) -> Result<()> {
    // The address is written last, because other commands wait for it and then read both files.
    key_file::write(data_dir, key_file::PUBLIC_URL, public_url)?;
    Ok(key_file::write(data_dir, key_file::RUNNING, &service.to_string())?)
}

pub fn service(data_dir: &Path) -> Result<Service> {
    let line = key_file::read(data_dir, key_file::RUNNING)?;
    line.as_deref().and_then(Service::parse).context("the service hasn't said where it listens")
}

/// Returns the running service's public URL. A service of an earlier release publishes none.
pub fn public_url(data_dir: &Path) -> Result<Option<String>> {
    key_file::read(data_dir, key_file::PUBLIC_URL)
}

pub async fn wait_for_service(data_dir: &Path) -> Result<Service> {
    let poll = async {
        loop {
            match service(data_dir) {
                Ok(service) => return service,
                Err(_) => sleep(Duration::from_millis(100)).await,
            }
        }
    };
    timeout(SERVICE_START_TIMEOUT, poll).await.with_context(|| {
        format!("the service on {} is too old to have guards; restart it", data_dir.display())
    })
}
