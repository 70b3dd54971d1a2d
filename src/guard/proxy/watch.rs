//! When an open connection must end: its visitor's access has, no verdict can be had, or it is idle.

use std::cell::{Cell, RefCell};
use std::io::{self, IoSlice};
use std::pin::Pin;
use std::rc::{Rc, Weak};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, LazyLock};
use std::task::{Context, Poll};
use std::time::Duration;

use http_body_util::{Either, Full};
use hyper::body::{Body, Bytes, Frame, Incoming, SizeHint};
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::TcpStream;
use tokio::time::{Instant, sleep, sleep_until, timeout_at};
use tracing::{info, warn};

use super::Proxy;
use crate::domain::secret::Digest;
use crate::guard::decision::still_allows;

const FIRST_REQUEST_WITHIN: Duration = Duration::from_secs(10);
const WITHOUT_A_VERDICT: Duration = Duration::from_secs(10);
/// As long as OpenAI's clients wait for a model.
const IDLE_FOR: Duration = Duration::from_secs(600);
const AFTER_AN_ERROR: Duration = Duration::from_millis(250);

#[derive(Default)]
pub struct Watch {
    has_had_a_request: Cell<bool>,
    has_moved_bytes: Arc<AtomicBool>,
    stay: RefCell<Weak<Stay>>,
}

/// An admitted request. It is watched for as long as its body, its answer's or its tunnel holds it.
pub struct Stay {
    pass: Option<Digest>,
    allowed_at: Cell<Instant>,
}

impl Watch {
    pub fn note_request(&self) {
        self.has_had_a_request.set(true);
    }

    pub fn begin_stay(&self, pass: Option<Digest>) -> Rc<Stay> {
        let stay = Rc::new(Stay { pass, allowed_at: Cell::new(Instant::now()) });
        self.stay.replace(Rc::downgrade(&stay));
        stay
    }

    pub fn socket(&self, stream: TcpStream) -> Watched {
        Watched { stream, has_moved_bytes: self.has_moved_bytes.clone() }
    }

    pub async fn until_it_must_end(&self, proxy: &Proxy) {
        let opened_at = Instant::now();
        let mut active_at = opened_at;
        loop {
            sleep_until(next_second()).await;
            if self.has_moved_bytes.swap(false, Relaxed) {
                active_at = Instant::now();
            }
            let is_silent =
                !self.has_had_a_request.get() && opened_at.elapsed() > FIRST_REQUEST_WITHIN;
            let stay = self.stay.borrow().clone();
            if is_silent || active_at.elapsed() > IDLE_FOR || has_ended(proxy, stay).await {
                return;
            }
        }
    }
}

/// The same moment for all connections, so that their questions share queries.
fn next_second() -> Instant {
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    *START + Duration::from_secs(START.elapsed().as_secs() + 1)
}

async fn has_ended(proxy: &Proxy, stay: Weak<Stay>) -> bool {
    let Some((pass, allowed_at)) =
        stay.upgrade().map(|stay| (stay.pass.clone(), stay.allowed_at.get()))
    else {
        return false;
    };
    let ask = async {
        loop {
            match still_allows(&proxy.services, proxy.genie, pass.clone()).await {
                Ok(is_allowed) => return is_allowed,
                Err(_) => sleep(AFTER_AN_ERROR).await,
            }
        }
    };
    let verdict = timeout_at(allowed_at + WITHOUT_A_VERDICT, ask).await;
    // If it is over by now, the connection may be carrying someone else's request.
    let Some(stay) = stay.upgrade() else { return false };
    match verdict {
        Ok(true) => stay.allowed_at.set(Instant::now()),
        Ok(false) => info!("closed a stream whose access has ended"),
        Err(_) => warn!("closed a stream, as the database gives no verdict"),
    }
    verdict != Ok(true)
}

/// A body as it comes, or one that had to be read first.
pub type Content = Either<Incoming, Full<Bytes>>;

/// A body on its way through.
pub struct Passing {
    pub body: Content,
    pub _stay: Option<Rc<Stay>>,
}

impl Body for Passing {
    type Data = Bytes;
    type Error = <Content as Body>::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        cx: &mut Context,
    ) -> Poll<Option<Result<Frame<Bytes>, Self::Error>>> {
        Pin::new(&mut self.body).poll_frame(cx)
    }

    fn is_end_stream(&self) -> bool {
        self.body.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        self.body.size_hint()
    }
}

/// A socket whose traffic the watch hears of.
pub struct Watched {
    stream: TcpStream,
    has_moved_bytes: Arc<AtomicBool>,
}

impl Watched {
    fn note<T>(&self, outcome: Poll<T>) -> Poll<T> {
        self.has_moved_bytes.fetch_or(outcome.is_ready(), Relaxed);
        outcome
    }
}

impl AsyncRead for Watched {
    fn poll_read(
        mut self: Pin<&mut Self>,
        cx: &mut Context,
        buffer: &mut ReadBuf,
    ) -> Poll<io::Result<()>> {
        let outcome = Pin::new(&mut self.stream).poll_read(cx, buffer);
        self.note(outcome)
    }
}

impl AsyncWrite for Watched {
    fn poll_write(self: Pin<&mut Self>, cx: &mut Context, bytes: &[u8]) -> Poll<io::Result<usize>> {
        self.poll_write_vectored(cx, &[IoSlice::new(bytes)])
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        cx: &mut Context,
        slices: &[IoSlice],
    ) -> Poll<io::Result<usize>> {
        let outcome = Pin::new(&mut self.stream).poll_write_vectored(cx, slices);
        self.note(outcome)
    }

    fn is_write_vectored(&self) -> bool {
        true
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(cx)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, cx: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(cx)
    }
}
