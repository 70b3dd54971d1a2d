//! Streams HTTP responses that are too long for a connection's buffer. The memory held by unread
//! responses is capped, and a long list is fetched from the database only as fast as it is read.

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use actix_web::HttpResponse;
use actix_web::web::{Bytes, Data};
use anyhow::{Context, anyhow};
use futures_util::stream;
use tokio::sync::mpsc;
use tracing::warn;
use uuid::Uuid;

use super::envelope::{self, Framing};
use super::shared::Shared;
use crate::actions::reply::Reply;
use crate::db::deadline;
use crate::domain::error::{Error, Result};
use crate::domain::paging::Cursor;
use crate::domain::timer::Timer;

const LONGEST_UNCOUNTED: usize = 64 << 10;
/// A response is handed to the connection in slices of this size. Bytes that are queued on a
/// connection can't be freed if its client stalls, so only a few are queued at a time.
const SLICE: usize = 16 << 10;
/// A response is aborted if its client reads nothing for this long.
static STALL_TIMEOUT: Timer = Timer::new("STALLED_READER", 30_000);
/// These two caps limit the response bytes that clients have yet to read, per account and in total.
/// Above a cap, an API call that has a long response is refused, unless the call wrote data. Above
/// twice a cap, responses that are being sent are aborted.
const MOST_FOR_A_PROFILE: usize = 24 << 20;
const MOST_IN_ALL: usize = 96 << 20;

/// The number of response bytes that clients have yet to read, by the id of the calling account.
#[derive(Default)]
pub struct Unread(Mutex<HashMap<Option<Uuid>, usize>>);

impl Unread {
    fn is_over(&self, profile: Option<Uuid>, times_the_limit: usize) -> bool {
        let bytes = self.bytes();
        bytes.get(&profile).is_some_and(|own| *own > MOST_FOR_A_PROFILE * times_the_limit)
            || bytes.values().sum::<usize>() > MOST_IN_ALL * times_the_limit
    }

    fn bytes(&self) -> MutexGuard<'_, HashMap<Option<Uuid>, usize>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A response that is being streamed. `None` in the channel marks its end, so that the receiver can
/// tell a complete response from an aborted response.
struct Sending {
    slices: mpsc::Sender<Option<Bytes>>,
    shared: Data<Shared>,
    profile: Option<Uuid>,
    counted: usize,
}

pub fn is_long(reply: &Reply) -> bool {
    reply.next_chunk.is_some() || reply.json.len() > LONGEST_UNCOUNTED
}

/// Starts to stream `reply`. If it is a long list, `read_chunk` fetches the rows after a cursor.
pub fn stream(
    reply: Reply,
    framing: Framing,
    profile: Option<Uuid>,
    shared: &Data<Shared>,
    read_chunk: impl AsyncFn(Cursor) -> Result<Reply> + 'static,
) -> Result<HttpResponse> {
    if !reply.is_written && shared.unread.is_over(profile, 1) {
        return Err(Error::rate_limited(
            "Too many long answers are waiting to be read.",
            Duration::ZERO,
        ));
    }
    let (slices, mut receiver) = mpsc::channel(1);
    let mut sending = Sending { slices, shared: shared.clone(), profile, counted: 0 };
    sending.count(reply.json.capacity());
    let mut response = envelope::start(reply.status);
    if reply.next_chunk.is_none() {
        response.no_chunking((framing.around().concat().len() + reply.json.len()) as u64);
    }
    tokio::task::spawn_local(async move {
        if let Err(error) = sending.send_all(reply, framing, read_chunk).await {
            warn!(cause = format!("{:#}", error.into_cause()), "broke off a long answer");
        }
    });
    let broken_off = || Some(Err(anyhow!("the answer was broken off")));
    let next = move |cx: &mut std::task::Context| {
        receiver.poll_recv(cx).map(|slice| slice.map_or_else(broken_off, |slice| slice.map(Ok)))
    };
    Ok(response.streaming(stream::poll_fn(next)))
}

impl Sending {
    /// Sends `reply` and the further rows that `read_chunk` fetches, joined into one JSON array.
    async fn send_all(
        &mut self,
        mut reply: Reply,
        framing: Framing,
        read_chunk: impl AsyncFn(Cursor) -> Result<Reply>,
    ) -> Result<()> {
        let [before, after] = framing.around();
        self.send(before).await?;
        let mut from = 0;
        while let Some(chunk) = reply.next_chunk {
            let end =
                reply.json.iter().rposition(|&byte| byte == b']').context("a chunk has no rows")?;
            self.send(reply.json.get(from..end).unwrap_or_default()).await?;
            drop(reply);
            reply = deadline::enforce(read_chunk(chunk)).await?;
            self.count(reply.json.capacity());
            let start = reply.json.iter().position(|&byte| byte == b'[');
            from = start.context("a chunk has no rows")? + 1;
            if reply.json.get(from) != Some(&b']') {
                self.send(b",").await?;
            }
        }
        self.send(reply.json.get(from..).unwrap_or_default()).await?;
        self.send(after).await?;
        self.hand_over(None).await
    }

    async fn send(&self, bytes: &[u8]) -> Result<()> {
        if self.shared.unread.is_over(self.profile, 2) {
            return Err(anyhow!("too many long answers are waiting to be read").into());
        }
        for slice in bytes.chunks(SLICE) {
            self.hand_over(Some(Bytes::copy_from_slice(slice))).await?;
        }
        Ok(())
    }

    async fn hand_over(&self, slice: Option<Bytes>) -> Result<()> {
        let sent = self.slices.send_timeout(slice, STALL_TIMEOUT.get()).await;
        Ok(sent.ok().context("its reader has stopped")?)
    }

    fn count(&mut self, now_held: usize) {
        let mut bytes = self.shared.unread.bytes();
        let total = bytes.remove(&self.profile).unwrap_or(0) + now_held - self.counted;
        bytes.extend((total > 0).then_some((self.profile, total)));
        self.counted = now_held;
    }
}

impl Drop for Sending {
    fn drop(&mut self) {
        self.count(0);
    }
}
