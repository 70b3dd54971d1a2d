//! The Postgres that runs when there is no `DATABASE_URL`: the system's own server, supervised,
//! with its files and its only socket in the data folder.

mod account;
mod archive;
pub mod backup;
mod claim;
mod cluster;
mod installation;
pub mod key_file;
mod socket;
mod supervisor;
mod tether;

use std::fs::{self, DirBuilder};
use std::os::unix::fs::DirBuilderExt;
use std::path::Path;

use anyhow::{Context, Result};

use claim::Claim;
pub use claim::Purpose;
use cluster::Cluster;
pub use cluster::require as require_database;
use socket::Socket;
use supervisor::Supervisor;

/// Dropping it stops the server, unless that belongs to another process.
pub struct PrivateDatabase {
    socket: Socket,
    // Dropped in order: the server has stopped before the folder is free.
    own_server: Option<(Supervisor, Claim)>,
}

impl PrivateDatabase {
    /// Blocks until the database accepts connections.
    pub fn open(data_dir: &Path, purpose: Purpose) -> Result<Self> {
        // First, so that data which nothing installed can read is not touched.
        cluster::programs(data_dir)?;
        create_private_folder(data_dir)?;
        let own_server = match Claim::take(data_dir, purpose)? {
            Some(claim) => {
                // Otherwise a guard that starts now would take the last run's file for this one's.
                fs::remove_file(data_dir.join(key_file::RUNNING)).ok();
                let supervisor = Supervisor::start(Cluster::open(data_dir)?)?;
                claim.announce(purpose)?;
                Some((supervisor, claim))
            }
            None => None,
        };
        Ok(Self { socket: Socket::inside(&data_dir.join(cluster::FOLDER))?, own_server })
    }

    pub fn is_borrowed(&self) -> bool {
        self.own_server.is_none()
    }

    pub fn url(&self) -> String {
        self.socket.url()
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
