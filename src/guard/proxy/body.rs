//! The body of a request or a response on its way through our reverse proxy.

use std::any::Any;
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll};

use futures_util::stream::{self, LocalBoxStream};
use futures_util::{Stream, StreamExt};
use http_body_util::{BodyExt, Full};
use hyper::body::{Body, Bytes, Frame, Incoming, SizeHint};

pub struct ProxiedBody {
    source: Source,
    /// These values are kept alive until the body has been sent. One is the `ActiveRequest`, which
    /// makes the proxy recheck the visitor's access for as long as it exists.
    kept: Vec<Rc<dyn Any>>,
    /// A read error waits here until the next poll, because hyper discards whatever it hasn't yet
    /// flushed, such as the response's status, as soon as it sees an error.
    failure: Option<hyper::Error>,
}

enum Source {
    Passed(Incoming),
    Whole(Full<Bytes>),
    Filtered(LocalBoxStream<'static, hyper::Result<Bytes>>),
}

/// Something that reads or changes a body's chunks as they pass.
pub trait Filter: 'static {
    /// Returns what to send on for `chunk`, which may be nothing.
    async fn chunk(&mut self, chunk: Bytes) -> Bytes;
    /// Returns what is still to be sent once the body has come to its end.
    async fn end(self) -> Bytes;
}

impl ProxiedBody {
    pub fn keeping(mut self, value: Rc<dyn Any>) -> Self {
        self.kept.push(value);
        self
    }

    /// Passes the body through `filter`. If reading the body fails, the filter is dropped and its
    /// `end` method is never called.
    pub fn filtered(self, filter: impl Filter) -> Self {
        Self::of_stream(stream::unfold(Some((self, filter)), async |state| {
            let (mut body, mut filter) = state?;
            Some(match body.next_chunk().await {
                Ok(Some(chunk)) => (Ok(filter.chunk(chunk).await), Some((body, filter))),
                Ok(None) => (Ok(filter.end().await), None),
                Err(cause) => (Err(cause), None),
            })
        }))
    }

    /// Returns a body that yields `start` and then the rest of this body, which undoes having read
    /// `start` from it.
    pub fn after(self, start: Bytes) -> Self {
        Self::of_stream(stream::iter([Ok(start)]).chain(self.into_data_stream()))
    }

    pub async fn next_chunk(&mut self) -> hyper::Result<Option<Bytes>> {
        Ok(self.frame().await.transpose()?.map(|frame| frame.into_data().unwrap_or_default()))
    }

    /// Reads the body until it ends or more than `limit` bytes have been read. Returns those bytes,
    /// and whether they are the whole body.
    pub async fn read_up_to(&mut self, limit: usize) -> hyper::Result<(Bytes, bool)> {
        let mut bytes = Vec::new();
        while bytes.len() <= limit {
            let Some(chunk) = self.next_chunk().await? else { return Ok((bytes.into(), true)) };
            bytes.extend_from_slice(&chunk);
        }
        Ok((bytes.into(), false))
    }

    fn of_stream(chunks: impl Stream<Item = hyper::Result<Bytes>> + 'static) -> Self {
        Self::new(Source::Filtered(chunks.fuse().boxed_local()))
    }

    fn new(source: Source) -> Self {
        Self { source, kept: Vec::new(), failure: None }
    }
}

impl From<Incoming> for ProxiedBody {
    fn from(body: Incoming) -> Self {
        Self::new(Source::Passed(body))
    }
}

impl From<Bytes> for ProxiedBody {
    fn from(body: Bytes) -> Self {
        Self::new(Source::Whole(Full::new(body)))
    }
}

impl Body for ProxiedBody {
    type Data = Bytes;
    type Error = hyper::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        cx: &mut Context,
    ) -> Poll<Option<hyper::Result<Frame<Bytes>>>> {
        if let Some(cause) = self.failure.take() {
            return Poll::Ready(Some(Err(cause)));
        }
        let polled = match &mut self.source {
            Source::Passed(body) => Pin::new(body).poll_frame(cx),
            Source::Whole(body) => Pin::new(body).poll_frame(cx).map_err(|never| match never {}),
            Source::Filtered(chunks) => chunks.poll_next_unpin(cx).map_ok(Frame::data),
        };
        let Poll::Ready(Some(Err(cause))) = polled else { return polled };
        self.failure = Some(cause);
        cx.waker().wake_by_ref();
        Poll::Pending
    }

    fn is_end_stream(&self) -> bool {
        match &self.source {
            Source::Passed(body) => body.is_end_stream(),
            Source::Whole(body) => body.is_end_stream(),
            Source::Filtered(_) => false,
        }
    }

    fn size_hint(&self) -> SizeHint {
        match &self.source {
            Source::Passed(body) => body.size_hint(),
            Source::Whole(body) => body.size_hint(),
            Source::Filtered(_) => SizeHint::default(),
        }
    }
}
