//! The path by which we reach the server's socket.

use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use percent_encoding::{NON_ALPHANUMERIC, percent_encode};
use tempfile::TempDir;

/// macOS allows a socket's path 103 bytes, and Linux four more.
const LONGEST_FOLDER: usize = 103 - "/.s.PGSQL.5432".len();

pub struct Socket {
    folder: PathBuf,
    _shortcut: Option<TempDir>,
}

impl Socket {
    /// A folder whose path is too long, or would be read as a list, is reached by a symbolic link.
    pub fn inside(folder: &Path) -> Result<Self> {
        let path = folder.as_os_str().as_bytes();
        if path.len() <= LONGEST_FOLDER && !path.contains(&b',') {
            return Ok(Self { folder: folder.to_owned(), _shortcut: None });
        }
        // Not `TMPDIR`, which may be as long.
        let shortcut = TempDir::with_prefix_in("genie-access-", "/tmp")
            .context("GENIE_DATA_DIR is too long for a socket, and /tmp can't hold a link to it")?;
        let link = shortcut.path().join("socket");
        symlink(folder, &link)?;
        Ok(Self { folder: link, _shortcut: Some(shortcut) })
    }

    pub fn url(&self) -> String {
        let host = percent_encode(self.folder.as_os_str().as_bytes(), NON_ALPHANUMERIC);
        format!("postgresql:///postgres?user=postgres&host={host}")
    }
}
