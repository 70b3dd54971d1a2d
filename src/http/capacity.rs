//! Limits the API calls, request body bytes and uploads in flight. An API call over a limit is
//! refused rather than queued, which bounds both waiting and memory.

use std::collections::HashSet;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tokio::sync::{Semaphore, SemaphorePermit};
use uuid::Uuid;

use crate::domain::error::{Error, Result};

const MOST_CALLS: usize = 1024;
/// This many bytes of each request body are exempt from `MOST_BYTES`, so a small body always fits.
const FREE_BYTES: usize = 16 << 10;
const MOST_BYTES: usize = 16 << 20;
const MOST_UPLOADS: usize = 4;

pub struct Capacity {
    calls: Semaphore,
    bytes: Semaphore,
    /// The ids of the accounts that are uploading a large file. Each may upload one at a time.
    uploaders: Mutex<HashSet<Uuid>>,
}

/// The part of the HTTP server's capacity that one request holds, which is released on drop.
pub struct Share<'a> {
    capacity: &'a Capacity,
    held: Vec<SemaphorePermit<'a>>,
    bytes: usize,
    uploader: Option<Uuid>,
}

impl Capacity {
    pub fn new() -> Self {
        Self {
            calls: Semaphore::new(MOST_CALLS),
            bytes: Semaphore::new(MOST_BYTES),
            uploaders: Mutex::default(),
        }
    }

    pub fn share(&self) -> Share<'_> {
        Share { capacity: self, held: Vec::new(), bytes: 0, uploader: None }
    }

    fn uploaders(&self) -> MutexGuard<'_, HashSet<Uuid>> {
        self.uploaders.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn calls_in_flight(&self) -> usize {
        MOST_CALLS - self.calls.available_permits()
    }
}

impl Share<'_> {
    /// Reserves memory for the `length` bytes of request body received so far, not for the rest.
    pub fn hold_body(&mut self, length: usize) -> Result<()> {
        while FREE_BYTES + self.bytes < length {
            self.held
                .push(self.capacity.bytes.try_acquire_many(FREE_BYTES as u32).map_err(|_| busy())?);
            self.bytes += FREE_BYTES;
        }
        Ok(())
    }

    /// Takes an upload slot for the account `profile`, and frees the request's reserved memory.
    pub fn hold_upload(&mut self, profile: Uuid) -> Result<()> {
        let mut uploaders = self.capacity.uploaders();
        if uploaders.len() == MOST_UPLOADS || !uploaders.insert(profile) {
            return Err(Error::rate_limited("Other large files are being read.", Duration::ZERO));
        }
        (self.held, self.bytes, self.uploader) = (Vec::new(), 0, Some(profile));
        Ok(())
    }

    /// Counts a request as in flight. Its body must be read first, so slow clients hold no slot.
    pub fn hold_call(&mut self) -> Result<()> {
        self.held.push(self.capacity.calls.try_acquire().map_err(|_| busy())?);
        Ok(())
    }
}

impl Drop for Share<'_> {
    fn drop(&mut self) {
        if let Some(profile) = self.uploader {
            self.capacity.uploaders().remove(&profile);
        }
    }
}

fn busy() -> Error {
    Error::rate_limited("The service is overloaded.", Duration::ZERO)
}
