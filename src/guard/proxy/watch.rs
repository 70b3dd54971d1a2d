//! Closes a proxied connection if it is idle, or its access to the Genie ended or can't be checked.

use std::cell::{Cell, RefCell};
use std::rc::{Rc, Weak};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use tokio::net::TcpStream;
use tokio::time::{Instant, sleep, sleep_until, timeout_at};
use tracing::{info, warn};

use super::sockets::VisitorSocket;
use super::{Proxy, RETRY_DELAY};
use crate::domain::secret::Digest;
use crate::domain::timer::Timer;
use crate::guard::decision::still_allows;

static FIRST_REQUEST_TIMEOUT: Timer = Timer::new("FIRST_REQUEST", 10_000);
static VERDICT_TIMEOUT: Timer = Timer::new("STREAM_VERDICT", 10_000);
/// A connection may be idle for 10 minutes, which is how long OpenAI's clients wait for a model.
const IDLE_TIMEOUT: Duration = Duration::from_secs(600);
/// When idle connections are closed to make room, a connection younger than this ranks as if it had
/// passed an access check, as its first request may still be on the way.
const BENEFIT_OF_THE_DOUBT: Duration = Duration::from_secs(1);

pub struct Watchdog {
    opened_at: Instant,
    last_request_at: Cell<Option<Instant>>,
    was_admitted: Cell<bool>,
    has_moved_bytes: Arc<AtomicBool>,
    active: RefCell<Weak<ActiveRequest>>,
}

/// A proxied request in progress. Its sender's access to the Genie is checked again every second
/// for as long as the request body, the response body or a WebSocket tunnel refers to this value.
pub struct ActiveRequest {
    pass: Option<Digest>,
    allowed_at: Cell<Instant>,
}

impl Watchdog {
    pub fn new() -> Self {
        let (last_request_at, was_admitted, has_moved_bytes, active) = Default::default();
        Self { opened_at: Instant::now(), last_request_at, was_admitted, has_moved_bytes, active }
    }

    pub fn note_request(&self) {
        self.last_request_at.set(Some(Instant::now()));
    }

    /// Ranks an idle connection, so that the lowest can be closed to make room. One that is new or
    /// has passed an access check ranks higher, and ties go to the more recently used. Returns
    /// `None` if the connection has a request in progress at the app.
    pub fn worth_if_idle(&self) -> Option<(bool, Instant)> {
        let may_be_a_guest =
            self.was_admitted.get() || self.opened_at.elapsed() < BENEFIT_OF_THE_DOUBT;
        let used_at = self.last_request_at.get().unwrap_or(self.opened_at);
        (self.active.borrow().strong_count() == 0).then_some((may_be_a_guest, used_at))
    }

    pub fn track(&self, pass: Option<Digest>) -> Rc<ActiveRequest> {
        let active = Rc::new(ActiveRequest { pass, allowed_at: Cell::new(Instant::now()) });
        self.was_admitted.set(true);
        self.active.replace(Rc::downgrade(&active));
        active
    }

    pub fn socket(&self, stream: TcpStream) -> VisitorSocket {
        VisitorSocket::new(stream, self.has_moved_bytes.clone())
    }

    pub async fn until_it_must_end(&self, proxy: &Proxy) {
        let mut active_at = self.opened_at;
        loop {
            sleep_until(next_second()).await;
            if self.has_moved_bytes.swap(false, Relaxed) {
                active_at = Instant::now();
            }
            let is_silent = self.last_request_at.get().is_none()
                && self.opened_at.elapsed() > FIRST_REQUEST_TIMEOUT.get();
            let active = self.active.borrow().clone();
            if is_silent
                || active_at.elapsed() > IDLE_TIMEOUT
                || has_lost_access(proxy, active).await
            {
                return;
            }
        }
    }
}

/// Returns the next tick of a shared one-second clock, so connections' access checks are batched.
fn next_second() -> Instant {
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    *START + Duration::from_secs(START.elapsed().as_secs() + 1)
}

async fn has_lost_access(proxy: &Proxy, active: Weak<ActiveRequest>) -> bool {
    let Some((pass, allowed_at)) =
        active.upgrade().map(|active| (active.pass.clone(), active.allowed_at.get()))
    else {
        return false;
    };
    let ask = async {
        loop {
            match still_allows(&proxy.services, proxy.genie, pass.clone()).await {
                Ok(is_allowed) => return is_allowed,
                Err(_) => sleep(RETRY_DELAY).await,
            }
        }
    };
    let verdict = timeout_at(allowed_at + VERDICT_TIMEOUT.get(), ask).await;
    // If the request ended during the access check, the result is ignored, as the connection may
    // now be serving another request.
    let Some(active) = active.upgrade() else { return false };
    match verdict {
        Ok(true) => active.allowed_at.set(Instant::now()),
        Ok(false) => info!("closed a stream whose access has ended"),
        Err(_) => warn!("closed a stream, as the database gives no verdict"),
    }
    verdict != Ok(true)
}
