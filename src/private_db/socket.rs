use std::io::{self, ErrorKind};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::symlink;
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use percent_encoding::{NON_ALPHANUMERIC, percent_encode};
use tempfile::TempDir;

const SOCKET: &str = ".s.PGSQL.5432";
/// A Unix socket's whole path may be at most 103 bytes long on macOS, and 107 on Linux.
const MAX_FOLDER_BYTES: usize = 103 - "/".len() - SOCKET.len();

pub struct SocketPath {
    folder: PathBuf,
    _shortcut: Option<TempDir>,
}

impl SocketPath {
    /// Locates Postgres's socket in `folder`. A symbolic link is used if the path is too long for a
    /// socket, or has a comma, which a connection URL would read as separating two hosts.
    pub fn inside(folder: &Path) -> Result<Self> {
        let path = folder.as_os_str().as_bytes();
        if path.len() <= MAX_FOLDER_BYTES && !path.contains(&b',') {
            return Ok(Self { folder: folder.to_owned(), _shortcut: None });
        }
        // The symlink goes in /tmp, as a path under `TMPDIR` may also be too long for a socket.
        let shortcut = TempDir::with_prefix_in("genie-access-", "/tmp")
            .context("GENIE_DATA_DIR is too long for a socket, and /tmp can't hold a link to it")?;
        let link = shortcut.path().join("socket");
        symlink(folder, &link)?;
        Ok(Self { folder: link, _shortcut: Some(shortcut) })
    }

    pub fn is_listening(&self) -> io::Result<bool> {
        match UnixStream::connect(self.folder.join(SOCKET)) {
            Ok(_) => Ok(true),
            Err(error) if error.kind() == ErrorKind::PermissionDenied => Err(error),
            Err(_) => Ok(false),
        }
    }

    pub fn url(&self) -> String {
        let host = percent_encode(self.folder.as_os_str().as_bytes(), NON_ALPHANUMERIC);
        format!("postgresql:///postgres?user=postgres&host={host}")
    }
}
