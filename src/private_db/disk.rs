//! Detects a full disk, which Postgres often can't report because its log is on the same disk.

use std::io::{ErrorKind, Write};
use std::path::Path;

use nix::sys::statvfs::statvfs;

/// A new Postgres database needs about this many megabytes, so a disk with less counts as full.
const MIN_FREE_MB: u128 = 48;

/// Says why the disk of `data_dir` can't hold a Postgres database, or returns `None` if it can.
pub fn fault(data_dir: &Path) -> Option<String> {
    let (disk, folder) = (statvfs(data_dir).ok()?, data_dir.display());
    let free = (u128::from(disk.blocks_available()) * u128::from(disk.fragment_size())) >> 20;
    if free < MIN_FREE_MB {
        return Some(format!("the disk of {folder} is full, with {free} MB left. Free some space"));
    }
    // Free space doesn't reveal a used-up quota or a lack of inodes, so a test file is written.
    let written =
        tempfile::tempfile_in(data_dir).and_then(|mut file| file.write_all(&vec![0; 1 << 20]));
    let cause = written.err().filter(|cause| cause.kind() != ErrorKind::PermissionDenied);
    cause.map(|cause| format!("the disk of {folder} takes no more data: {cause}"))
}
