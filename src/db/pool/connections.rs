//! Opening, reusing and closing connections, of which there are never more than the limit.

use std::pin::pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::ThreadId;
use std::time::Duration;

use anyhow::{Context, Result};
use tokio::runtime::Handle;
use tokio::sync::{Notify, OwnedSemaphorePermit};
use tokio::time::{Instant, sleep, timeout};
use tracing::warn;

use super::writability::{Origin, Writability};
use crate::db::connect::{Opened, ServerFull, backend_exit};
use crate::db::{Conn, Database};

const IDLE_FOR: Duration = Duration::from_secs(30);
/// How long to make do with the open connections after the server has refused one more.
const REFUSED_FOR: Duration = Duration::from_millis(250);

/// The thread that drives a connection. Batched reads are faster on one that their own thread drives.
#[derive(Clone, Copy, PartialEq)]
pub enum Home {
    /// For writes, as it outlives the serving threads, which each stop once they have no calls.
    Main,
    Checks(ThreadId),
    Pages(ThreadId),
}

impl Home {
    fn is_for_checks(self) -> bool {
        matches!(self, Self::Checks(_))
    }
}

pub struct Connections {
    database: Database,
    /// How many may be opened for anything but checks.
    most_for_work: usize,
    main: Handle,
    state: Mutex<State>,
    changed: Notify,
}

#[derive(Default)]
struct State {
    /// The home of every connection, from before it opens until after it has closed.
    open: Vec<Home>,
    /// The last has been idle the shortest time, and so has the warmest caches.
    idle: Vec<Idle>,
    refused_at: Option<Instant>,
    writability: Writability,
}

struct Idle {
    conn: Conn,
    home: Home,
    origin: Origin,
    since: Instant,
}

enum Offer {
    Reuse(Box<Idle>),
    Open,
    /// It is closed, to make room for one with another home.
    Replace(Box<Idle>),
    Wait,
}

/// A connection in use. Unless it is given back, its work is cancelled and it is closed.
pub struct Loan {
    pool: Arc<Connections>,
    conn: Option<Conn>,
    home: Home,
    origin: Origin,
    permit: Option<OwnedSemaphorePermit>,
}

impl Connections {
    pub fn start(database: Database, most_for_work: usize, main: Handle) -> Arc<Self> {
        let pool = Arc::new(Self {
            database,
            most_for_work,
            main,
            state: Mutex::default(),
            changed: Notify::new(),
        });
        let watched = Arc::downgrade(&pool);
        pool.main.spawn(async move {
            while let Some(pool) = watched.upgrade() {
                pool.close_idle(|idle| idle.since.elapsed() > IDLE_FOR);
                drop(pool);
                sleep(IDLE_FOR / 10).await;
            }
        });
        pool
    }

    /// The loan keeps `permit` for as long as it takes up a connection.
    pub async fn lend(
        self: &Arc<Self>,
        home: Home,
        permit: Option<OwnedSemaphorePermit>,
    ) -> Result<Loan> {
        loop {
            let changed = pin!(self.changed.notified());
            let writability = self.state().writability;
            self.close_idle(|idle| {
                // Checks keep their connection until another has shown that writes work again.
                let is_due = !idle.home.is_for_checks() && idle.origin.is_due_for_a_new_look();
                is_due || writability.is_outdated(idle.origin) || idle.conn.is_closed()
            });
            match self.offer(home) {
                Offer::Reuse(idle) => {
                    let (pool, conn) = (self.clone(), Some(idle.conn));
                    return Ok(Loan { pool, conn, home: idle.home, origin: idle.origin, permit });
                }
                Offer::Open => self.open(home).await?,
                Offer::Replace(idle) => self.close(*idle),
                Offer::Wait => drop(timeout(REFUSED_FOR, changed).await),
            }
        }
    }

    fn offer(&self, home: Home) -> Offer {
        let mut state = self.state();
        let was_refused = state.refused_at.is_some_and(|at| at.elapsed() < REFUSED_FOR);
        if let Some(index) = state.idle.iter().rposition(|idle| idle.home == home) {
            return Offer::Reuse(Box::new(state.idle.remove(index)));
        }
        let open_for_work = state.open.iter().filter(|open| !open.is_for_checks()).count();
        let has_room = state.open.len() < self.database.most_connections
            && (home.is_for_checks() || open_for_work < self.most_for_work);
        if has_room && !was_refused {
            state.open.push(home);
            return Offer::Open;
        }
        // Other work takes a connection that is kept for checks only if it has none of its own.
        let may_take_any = home.is_for_checks() || open_for_work == 0;
        let spare = state.idle.iter().rposition(|idle| may_take_any || !idle.home.is_for_checks());
        match spare.map(|index| state.idle.remove(index)) {
            Some(idle @ Idle { home: Home::Pages(_), .. }) if home == Home::Main => {
                Offer::Replace(Box::new(idle))
            }
            Some(idle) => Offer::Reuse(Box::new(idle)),
            None => Offer::Wait,
        }
    }

    /// In a task of its own, so that the connection is there for others if this caller gives up.
    async fn open(self: &Arc<Self>, home: Home) -> Result<()> {
        let pool = self.clone();
        let opening = async move {
            let opened = pool.database.connect().await;
            let failure = opened.map(|opened| pool.keep_new(opened, home)).err();
            let Some(cause) = failure else { return Ok(()) };
            let is_full = cause.is::<ServerFull>();
            if is_full && pool.state().refused_at.replace(Instant::now()).is_none() {
                warn!(cause = format!("{cause:#}"), "calls wait for the connections that are open");
            }
            pool.forget(home);
            if is_full { Ok(()) } else { Err(cause) }
        };
        let driver = if home == Home::Main { self.main.clone() } else { Handle::current() };
        driver.spawn(opening).await?
    }

    fn keep_new(&self, Opened { pg, is_read_only }: Opened, home: Home) {
        let origin = self.state().writability.note_opened(is_read_only);
        self.keep(Conn::new(pg), home, origin);
    }

    fn keep(&self, conn: Conn, home: Home, origin: Origin) {
        self.state().idle.push(Idle { conn, home, origin, since: Instant::now() });
        self.changed.notify_waiters();
    }

    fn forget(&self, home: Home) {
        let mut state = self.state();
        if let Some(index) = state.open.iter().position(|open| *open == home) {
            state.open.swap_remove(index);
        }
        self.changed.notify_waiters();
    }

    fn close_idle(self: &Arc<Self>, is_unwanted: impl FnMut(&mut Idle) -> bool) {
        let unwanted: Vec<Idle> = self.state().idle.extract_if(.., is_unwanted).collect();
        unwanted.into_iter().for_each(|idle| self.close(idle));
    }

    fn close(self: &Arc<Self>, Idle { home, .. }: Idle) {
        let pool = self.clone();
        self.main.spawn(async move {
            backend_exit().await;
            pool.forget(home);
        });
    }

    /// How many are open, idle and allowed.
    pub fn counts(&self) -> (usize, usize, usize) {
        let state = self.state();
        (state.open.len(), state.idle.len(), self.database.most_connections)
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Loan {
    pub fn conn(&self) -> Result<&Conn> {
        self.conn.as_ref().context("the connection has been given back")
    }

    pub fn give_back(mut self) {
        if let Some(conn) = self.conn.take() {
            self.pool.keep(conn, self.home, self.origin);
        }
    }

    /// One that is due is closed here, as a write may have borrowed it from the checks.
    pub fn give_back_after_refused_write(self) {
        self.pool.state().writability.note_refused_write(self.origin);
        if !self.origin.is_due_for_a_new_look() {
            self.give_back();
        }
    }
}

impl Drop for Loan {
    fn drop(&mut self) {
        let Some(conn) = self.conn.take() else { return };
        let (pool, home, permit) = (self.pool.clone(), self.home, self.permit.take());
        self.pool.main.spawn(async move {
            if !pool.database.stop_and_close(conn).await {
                // They may be as dead, and each would cost another call to find that out.
                pool.close_idle(|_| true);
            }
            pool.forget(home);
            drop(permit);
        });
    }
}
