//! Runs and supervises the locally installed Postgres when there is no `DATABASE_URL`, with its
//! files and its only socket in the data folder.

mod account;
mod archive;
pub mod backup;
mod cluster;
pub mod disk;
mod installation;
pub mod key_file;
mod lock;
mod socket;
mod supervisor;
mod tether;

use std::fs::{self, DirBuilder};
use std::os::unix::fs::DirBuilderExt;
use std::path::Path;

use anyhow::{Context, Result};
use tokio_postgres::NoTls;
use tokio_postgres::error::SqlState;

use crate::domain::keyring::Keyring;
use cluster::Cluster;
pub use cluster::require as require_database;
use lock::DataDirLock;
pub use lock::Purpose;
use socket::SocketPath;
use supervisor::Supervisor;

/// A handle to the service's own Postgres. Dropping it stops Postgres if this process started it.
pub struct PrivateDatabase {
    socket: SocketPath,
    // A tuple's fields drop in order, so Postgres stops before its data directory is unlocked.
    own_server: Option<(Supervisor, DataDirLock)>,
}

impl PrivateDatabase {
    /// Blocks until the database accepts connections.
    pub fn open(data_dir: &Path, purpose: Purpose) -> Result<Self> {
        // This fails early if no installed Postgres version can read the database in `data_dir`.
        cluster::programs(data_dir)?;
        create_private_folder(data_dir)?;
        let own_server = match DataDirLock::take(data_dir, purpose)? {
            Some(lock) => {
                // The file in which the previous run stored its network address is removed, so that
                // our reverse proxy (the `guard` command) doesn't call an outdated address.
                for outdated in [key_file::RUNNING, key_file::PUBLIC_URL] {
                    fs::remove_file(data_dir.join(outdated)).ok();
                }
                let supervisor = Supervisor::start(Cluster::open(data_dir)?)?;
                lock.publish_pid(purpose)?;
                Some((supervisor, lock))
            }
            None => None,
        };
        Ok(Self { socket: SocketPath::inside(&data_dir.join(cluster::FOLDER))?, own_server })
    }

    /// Returns the database if another process is running it now. Unlike `open`, this never starts
    /// Postgres, and writes nothing in `data_dir`.
    pub fn join(data_dir: &Path) -> Result<Option<Self>> {
        let socket = SocketPath::inside(&data_dir.join(cluster::FOLDER))?;
        let is_up = socket.is_listening().with_context(|| {
            format!("cannot reach the database in {}; run as its owner", data_dir.display())
        })?;
        Ok(is_up.then_some(Self { socket, own_server: None }))
    }

    pub fn is_borrowed(&self) -> bool {
        self.own_server.is_none()
    }

    pub fn url(&self) -> String {
        self.socket.url()
    }

    /// Whether `keys` include every secret key that the stored data is encrypted with.
    pub async fn is_readable_with(&self, keys: &[[u8; 32]]) -> Result<bool> {
        let (client, connection) = tokio_postgres::connect(&self.url(), NoTls).await?;
        tokio::spawn(connection);
        let rows =
            match client.query("SELECT fingerprint FROM genie_access.sealing_keys", &[]).await {
                Err(error) if error.code() == Some(&SqlState::UNDEFINED_TABLE) => Vec::new(),
                rows => rows?,
            };
        let keyring = keys.first().map(|first| Keyring::new(first, keys)).transpose()?;
        Ok(rows.iter().all(|row| keyring.as_ref().is_some_and(|keyring| keyring.has(row.get(0)))))
    }
}

fn create_private_folder(path: &Path) -> Result<()> {
    DirBuilder::new().recursive(true).mode(0o700).create(path).with_context(|| {
        format!(
            "cannot create {}; set GENIE_DATA_DIR to a folder that you can write",
            path.display()
        )
    })
}
