//! Opens, reuses and closes the pool's Postgres connections, never exceeding the configured number.
//!
//! A query is fastest on a connection that was opened by the thread that sends it, so this pool
//! prefers such a connection and borrows any other within one shared limit. The `deadpool` crate
//! can't choose among its connections, and made the `list` and `all` actions 11% and 14% slower.

use std::pin::pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::ThreadId;
use std::time::Duration;

use anyhow::{Context, Result};
use tokio::runtime::Handle;
use tokio::sync::{Notify, OwnedSemaphorePermit};
use tokio::time::{Instant, sleep, timeout};
use tracing::warn;

use super::writability::{Opening, Writability};
use crate::db::connect::{Opened, ServerFull, backend_exit};
use crate::db::{Conn, Database};
use crate::domain::timer::Timer;

static IDLE_TIMEOUT: Timer = Timer::new("IDLE_CONNECTION", 30_000);
/// How long the pool opens no new connection after Postgres has refused one as too many.
const REFUSED_FOR: Duration = Duration::from_millis(250);

/// The thread that opened a Postgres connection. Queries run faster when sent from that thread.
#[derive(Clone, Copy, PartialEq)]
pub enum Driver {
    /// The main thread. Database writes use connections opened on this thread, because it outlives
    /// the threads that serve HTTP.
    Main,
    /// The thread of an HTTP worker or a guard. Its Postgres connection is one of those that are
    /// reserved for permission checks.
    Checks(ThreadId),
    /// The thread of an HTTP worker or a guard. Its Postgres connection counts as general work, and
    /// is replaced if it is idle when the main thread needs another.
    Reads(ThreadId),
}

impl Driver {
    fn is_for_checks(self) -> bool {
        matches!(self, Self::Checks(_))
    }
}

pub struct Connections {
    database: Database,
    /// How many Postgres connections are reserved for checking who may use a Genie.
    most_for_checks: usize,
    /// The most Postgres connections that may be open for general work. That is the rest of the
    /// pool, except that a pool of one connection shares it between checks and general work.
    most_for_work: usize,
    main: Handle,
    state: Mutex<State>,
    changed: Notify,
}

#[derive(Default)]
struct State {
    /// The thread of each Postgres connection, including those that are still opening or closing.
    open: Vec<Driver>,
    /// The idle Postgres connections. The last was used most recently, so its caches are warmest.
    idle: Vec<Idle>,
    refused_at: Option<Instant>,
    writability: Writability,
}

struct Idle {
    conn: Conn,
    driver: Driver,
    opening: Opening,
    since: Instant,
}

enum NextStep {
    Reuse(Box<Idle>),
    Open(Driver),
    /// Close this idle Postgres connection, and open one on the main thread in its place.
    Replace(Box<Idle>),
    Wait,
}

/// A Postgres connection on loan. Dropping it without `give_back` cancels its query and closes it.
pub struct PooledConnection {
    pool: Arc<Connections>,
    conn: Option<Conn>,
    driver: Driver,
    opening: Opening,
    permit: Option<OwnedSemaphorePermit>,
}

impl Connections {
    /// Makes a pool with no Postgres connection open yet. The calling thread must be the main one,
    /// as the connections for database writes are opened on it.
    pub fn start(database: Database, most_for_checks: usize, most_for_work: usize) -> Arc<Self> {
        let pool = Arc::new(Self {
            database,
            most_for_checks,
            most_for_work,
            main: Handle::current(),
            state: Mutex::default(),
            changed: Notify::new(),
        });
        let watched = Arc::downgrade(&pool);
        pool.main.spawn(async move {
            while let Some(pool) = watched.upgrade() {
                pool.close_idle(|idle| {
                    idle.since.elapsed() > IDLE_TIMEOUT.get() || idle.conn.socket.is_closed()
                });
                drop(pool);
                sleep(IDLE_TIMEOUT.get() / 10).await;
            }
        });
        pool
    }

    /// Borrows a Postgres connection, opening one or waiting for one if need be. The returned value
    /// keeps `permit`, the caller's share of the pool, until the connection is returned or closed.
    pub async fn get(
        self: &Arc<Self>,
        driver: Driver,
        permit: Option<OwnedSemaphorePermit>,
    ) -> Result<PooledConnection> {
        loop {
            let changed = pin!(self.changed.notified());
            let writability = self.state().writability;
            self.close_idle(|idle| {
                // A read-only connection is soon replaced, to find out whether Postgres accepts
                // writes again. One that is used for permission checks only has to read, so it is
                // kept until a newer connection shows that Postgres is writable.
                let is_due = !idle.driver.is_for_checks() && idle.opening.needs_replacing();
                is_due || writability.is_outdated(idle.opening) || idle.conn.socket.is_closed()
            });
            match self.choose(driver) {
                NextStep::Reuse(idle) => {
                    let Idle { conn, driver, opening, .. } = *idle;
                    let (pool, conn) = (self.clone(), Some(conn));
                    return Ok(PooledConnection { pool, conn, driver, opening, permit });
                }
                NextStep::Open(driver) => self.open(driver, None).await?,
                NextStep::Replace(idle) => self.open(Driver::Main, Some(idle.conn)).await?,
                NextStep::Wait => drop(timeout(REFUSED_FOR, changed).await),
            }
        }
    }

    fn choose(&self, wanted: Driver) -> NextStep {
        let mut state = self.state();
        let was_refused = state.refused_at.is_some_and(|at| at.elapsed() < REFUSED_FOR);
        let open_for_checks = state.open.iter().filter(|open| open.is_for_checks()).count();
        let open_for_work = state.open.len() - open_for_checks;
        // Guards check permissions on threads of their own, so the reserved connections can run
        // out. A further check then uses a connection that writes can reclaim.
        let driver = match wanted {
            Driver::Checks(thread) if open_for_checks >= self.most_for_checks => {
                Driver::Reads(thread)
            }
            _ => wanted,
        };
        for own in [wanted, driver] {
            if let Some(index) = state.idle.iter().rposition(|idle| idle.driver == own) {
                return NextStep::Reuse(Box::new(state.idle.remove(index)));
            }
        }
        let has_room = state.open.len() < self.database.most_connections
            && (driver.is_for_checks() || open_for_work < self.most_for_work);
        if has_room && !was_refused {
            state.open.push(driver);
            return NextStep::Open(driver);
        }
        // A query that isn't a permission check may borrow a connection reserved for those checks
        // only if the pool has no other kind of connection open.
        let may_take_any = wanted.is_for_checks() || open_for_work == 0;
        let spare =
            state.idle.iter().rposition(|idle| may_take_any || !idle.driver.is_for_checks());
        match spare.map(|index| state.idle.remove(index)) {
            Some(idle @ Idle { driver: Driver::Reads(_), .. }) if driver == Driver::Main => {
                // The connection's slot in the pool passes to the main thread at once. If the slot
                // were freed first, a busy thread could fill it, and the write would go on waiting.
                if let Some(place) = state.open.iter_mut().find(|open| **open == idle.driver) {
                    *place = Driver::Main;
                }
                NextStep::Replace(Box::new(idle))
            }
            Some(idle) => NextStep::Reuse(Box::new(idle)),
            None => NextStep::Wait,
        }
    }

    /// Opens a Postgres connection in its own task, so that it is pooled even if the caller leaves.
    async fn open(self: &Arc<Self>, driver: Driver, replaced: Option<Conn>) -> Result<()> {
        let pool = self.clone();
        let opening = async move {
            if let Some(replaced) = replaced {
                drop(replaced);
                backend_exit().await;
            }
            let opened = pool.database.connect().await;
            let failure = opened.map(|opened| pool.keep_new(opened, driver)).err();
            let Some(cause) = failure else { return Ok(()) };
            let is_full = cause.is::<ServerFull>();
            if is_full && pool.state().refused_at.replace(Instant::now()).is_none() {
                warn!(cause = format!("{cause:#}"), "calls wait for the connections that are open");
            }
            pool.forget(driver);
            if is_full { Ok(()) } else { Err(cause) }
        };
        let driver = if driver == Driver::Main { self.main.clone() } else { Handle::current() };
        driver.spawn(opening).await?
    }

    fn keep_new(&self, Opened { pg, socket, is_read_only }: Opened, driver: Driver) {
        let opening = self.state().writability.note_opened(is_read_only);
        self.keep(Conn::new(pg, socket), driver, opening);
    }

    fn keep(&self, conn: Conn, driver: Driver, opening: Opening) {
        self.state().idle.push(Idle { conn, driver, opening, since: Instant::now() });
        self.changed.notify_waiters();
    }

    fn forget(&self, driver: Driver) {
        let mut state = self.state();
        if let Some(index) = state.open.iter().position(|open| *open == driver) {
            state.open.swap_remove(index);
        }
        self.changed.notify_waiters();
    }

    fn close_idle(self: &Arc<Self>, is_unwanted: impl FnMut(&mut Idle) -> bool) {
        let unwanted: Vec<Idle> = self.state().idle.extract_if(.., is_unwanted).collect();
        unwanted.into_iter().for_each(|idle| self.close(idle));
    }

    fn close(self: &Arc<Self>, Idle { driver, .. }: Idle) {
        let pool = self.clone();
        self.main.spawn(async move {
            backend_exit().await;
            pool.forget(driver);
        });
    }

    /// Returns how many Postgres connections are open, how many are idle, and the most allowed.
    pub fn counts(&self) -> (usize, usize, usize) {
        let state = self.state();
        (state.open.len(), state.idle.len(), self.database.most_connections)
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl PooledConnection {
    pub fn conn(&self) -> Result<&Conn> {
        self.conn.as_ref().context("the connection has been given back")
    }

    pub fn give_back(mut self) {
        if let Some(conn) = self.conn.take() {
            self.pool.keep(conn, self.driver, self.opening);
        }
    }

    /// Records that the database refused a write as read-only, and returns the connection to the
    /// pool. If the connection has been read-only for a while it is closed, to try a fresh one.
    pub fn give_back_after_refused_write(self) {
        self.pool.state().writability.note_refused_write(self.opening);
        if !self.opening.needs_replacing() {
            self.give_back();
        }
    }
}

impl Drop for PooledConnection {
    fn drop(&mut self) {
        let Some(conn) = self.conn.take() else { return };
        let (pool, driver, permit) = (self.pool.clone(), self.driver, self.permit.take());
        self.pool.main.spawn(async move {
            if !pool.database.stop_and_close(conn).await {
                // Postgres didn't respond, so the idle connections are probably dead too.
                pool.close_idle(|_| true);
            }
            pool.forget(driver);
            drop(permit);
        });
    }
}
