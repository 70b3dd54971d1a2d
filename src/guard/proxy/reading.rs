//! Reads the body of a guest's request into memory, subject to a time limit and to a memory budget
//! that all guests share.

use std::time::Duration;

use hyper::body::{Body, Bytes};
use tokio::time::timeout;

use super::body::ProxiedBody;
use super::forwarding::Forwarding;
use super::shares::Share;
use crate::domain::error::{Error, Result};
use crate::domain::timer::Timer;

const MIB: usize = 1 << 20;
/// The maximum size of a request's body for a Model Context Protocol server. Those servers apply
/// the same limit themselves.
pub const MAX_MESSAGE_BYTES: usize = 4 * MIB;
/// The maximum size of a request's body for a model or a chat UI. It is higher than the limit
/// above, as a prompt may include images.
pub const MAX_CALL_BYTES: usize = 16 * MIB;
const MAX_BYTES_OF_A_VISITOR: usize = 20 * MIB;
const MAX_BYTES_IN_ALL: usize = 64 * MIB;
static BODY_TIMEOUT: Timer = Timer::new("GUARDED_BODY", 60_000);

/// Reads a request's whole body. It counts against the proxy's memory budget until the returned
/// `Share` is dropped.
pub async fn read(
    forwarding: &Forwarding<'_>,
    mut body: ProxiedBody,
    limit: usize,
) -> Result<(Bytes, Share)> {
    let too_large =
        || Error::invalid_as(413, format!("The body may have at most {} MiB.", limit / MIB));
    let declared = usize::try_from(body.size_hint().lower()).unwrap_or(usize::MAX);
    if declared > limit {
        return Err(too_large());
    }
    let budget = &forwarding.proxy().body_bytes;
    let (mut bytes, mut share) = (Vec::with_capacity(declared), budget.of(&forwarding.sharer));
    let read = async {
        let broke_off = |_| Error::invalid("The request's body broke off.");
        while let Some(chunk) = body.next_chunk().await.map_err(broke_off)? {
            if bytes.len() + chunk.len() > limit {
                return Err(too_large());
            }
            let has_room = budget.total() + chunk.len() <= MAX_BYTES_IN_ALL;
            if !has_room || !share.grow(chunk.len(), MAX_BYTES_OF_A_VISITOR) {
                return Err(Error::rate_limited(
                    "Too many large requests are under way.",
                    Duration::ZERO,
                ));
            }
            bytes.extend_from_slice(&chunk);
        }
        Ok(())
    };
    let too_slow = |_| Error::invalid_as(408, "The request's body didn't arrive within a minute.");
    timeout(BODY_TIMEOUT.get(), read).await.map_err(too_slow)??;
    Ok((bytes.into(), share))
}
