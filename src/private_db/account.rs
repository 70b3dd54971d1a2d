//! Picks an OS account for Postgres when this service runs as root, as Postgres won't run as root.

use std::fs;
use std::os::unix::fs::{MetadataExt, lchown};
use std::path::Path;

use anyhow::{Context, Result};
use nix::unistd::{Uid, User};

#[derive(Clone, Copy)]
pub struct Account {
    pub uid: u32,
    pub gid: u32,
}

impl Account {
    /// Returns the account that Postgres must run as, or `None` if we are not root. That is the
    /// folder's owner; a folder that root owns is first given to `postgres` or `nobody`.
    pub fn for_folder(folder: &Path) -> Result<Option<Self>> {
        if !Uid::effective().is_root() {
            return Ok(None);
        }
        let owner = fs::metadata(folder)?;
        if owner.uid() != 0 {
            return Ok(Some(Self { uid: owner.uid(), gid: owner.gid() }));
        }
        let user = ["postgres", "nobody"]
            .into_iter()
            .find_map(|name| User::from_name(name).ok().flatten())
            .context("Postgres can't run as root; add a user named postgres, or run as another")?;
        let account = Self { uid: user.uid.as_raw(), gid: user.gid.as_raw() };
        account
            .take_over(folder)
            .with_context(|| format!("cannot give {} to {}", folder.display(), user.name))?;
        Ok(Some(account))
    }

    /// Makes this OS account own `path` and all inside it, as root may have copied files there.
    fn take_over(self, path: &Path) -> Result<()> {
        if fs::symlink_metadata(path)?.is_dir() {
            for entry in fs::read_dir(path)? {
                self.take_over(&entry?.path())?;
            }
        }
        Ok(lchown(path, Some(self.uid), Some(self.gid))?)
    }
}
