//! Accepts visitors' connections, closes idle ones when the connection limit is reached, and closes
//! them all when the proxy stops.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;
use std::thread;
use std::time::Duration;

use actix_web::rt::System;
use anyhow::Result;
use futures_util::future::join_all;
use nix::sys::resource::{Resource, getrlimit, setrlimit};
use tokio::net::TcpListener;
use tokio::sync::oneshot;
use tokio::task::{JoinHandle, spawn_local};
use tokio::time::{sleep, timeout};
use tracing::warn;

use super::watch::Watchdog;
use super::{Proxy, RETRY_DELAY, connection};

/// The limit on visitors' connections, for all the proxies of one process together.
const MAX_CONNECTIONS: u64 = 8192;
/// A visitor's connection takes up to this many sockets: its own, one to the app, and one to our
/// API server.
const FILES_OF_A_CONNECTION: u64 = 3;
/// A proxy that is stopping waits this long to store the cost of the requests that it has cut
/// short.
const LAST_SETTLEMENTS_TIMEOUT: Duration = Duration::from_secs(3);

type Connections = RefCell<HashMap<u64, (Rc<Watchdog>, JoinHandle<()>)>>;

/// A proxy that runs on a thread of its own, so that the main thread is free to store its charges.
pub struct Running {
    stop: oneshot::Sender<()>,
    stopped: oneshot::Receiver<()>,
    /// The proxy's thread ends when this is dropped.
    thread_keeper: oneshot::Sender<()>,
}

impl Running {
    /// Starts the proxy that `make` builds on the new thread, and returns once it accepts
    /// connections. `proxies` is how many this process runs, as they share its connection limit.
    pub async fn start(
        make: impl AsyncFnOnce() -> Result<Proxy> + Send + 'static,
        socket: std::net::TcpListener,
        proxies: usize,
    ) -> Result<Self> {
        let (report_start, started) = oneshot::channel();
        let ((stop, stopping), (report_stop, stopped)) = (oneshot::channel(), oneshot::channel());
        let (thread_keeper, released) = oneshot::channel();
        let capacity = capacity(raise_open_file_limit(), proxies);
        socket.set_nonblocking(true)?;
        let run = async move || {
            let made = make().await.and_then(|proxy| Ok((proxy, TcpListener::from_std(socket)?)));
            let (proxy, socket) = match made {
                Ok(made) => made,
                Err(cause) => return report_start.send(Err(cause)).unwrap_or_default(),
            };
            let listener = Listener { proxy: Rc::new(proxy), open: Rc::default() };
            report_start.send(Ok(())).ok();
            tokio::select! { () = listener.run(socket, capacity) => {}, _ = stopping => {} }
            listener.stop().await;
            report_stop.send(()).ok();
            released.await.ok();
        };
        thread::Builder::new().name("guard".into()).spawn(|| System::new().block_on(run()))?;
        started.await?.and(Ok(Self { stop, stopped, thread_keeper }))
    }

    /// Stops the proxies in parallel. Their threads last until all have stopped, because one proxy
    /// may store its last charges through a database connection that another's thread opened.
    pub async fn stop_all(proxies: Vec<Self>) {
        join_all(proxies.into_iter().map(Self::stop)).await;
    }

    /// Stops the proxy, and returns the value that keeps its thread alive.
    async fn stop(self) -> oneshot::Sender<()> {
        self.stop.send(()).ok();
        self.stopped.await.ok();
        self.thread_keeper
    }
}

struct Listener {
    proxy: Rc<Proxy>,
    open: Rc<Connections>,
}

impl Listener {
    async fn run(&self, socket: TcpListener, capacity: usize) {
        let mut number = 0;
        loop {
            let (stream, peer) = match socket.accept().await {
                Ok(accepted) => accepted,
                Err(cause) => {
                    warn!(upstream = %self.proxy.upstream, %cause, "the guard can't accept a connection");
                    self.close_an_idle_connection();
                    sleep(RETRY_DELAY).await;
                    continue;
                }
            };
            while self.open.borrow().len() >= capacity && !self.close_an_idle_connection() {
                sleep(RETRY_DELAY).await;
            }
            number += 1;
            let (open, watch) = (self.open.clone(), Rc::new(Watchdog::new()));
            let (proxy, its_watch) = (self.proxy.clone(), watch.clone());
            let task = spawn_local(async move {
                connection::serve(proxy, its_watch, stream, peer.ip()).await;
                open.borrow_mut().remove(&number);
            });
            self.open.borrow_mut().insert(number, (watch, task));
        }
    }

    /// Closes every connection, and waits briefly for the cost of the unfinished requests to be
    /// stored.
    async fn stop(self) {
        for (_, task) in self.open.take().into_values() {
            task.abort();
            task.await.ok();
        }
        self.proxy.settlements.close();
        timeout(LAST_SETTLEMENTS_TIMEOUT, self.proxy.settlements.wait()).await.ok();
    }

    /// Closes one idle connection to make room, and returns false if none is idle. Connections that
    /// never passed an access check go first, so that people without access can't crowd out guests.
    fn close_an_idle_connection(&self) -> bool {
        let mut open = self.open.borrow_mut();
        let idle =
            open.iter().filter_map(|(number, (watch, _))| Some((watch.worth_if_idle()?, *number)));
        let least = idle.min().and_then(|(_, number)| open.remove(&number));
        least.map(|(_, task)| task.abort()).is_some()
    }
}

/// Returns how many connections each of a process's `proxies` may hold. Several proxies get equal
/// shares and leave one more share unused, so that a flood at one app can take neither the files of
/// the other apps nor all the connections of the API server, which serves the pages of them all.
fn capacity(open_file_limit: u64, proxies: usize) -> usize {
    let whole = (open_file_limit / FILES_OF_A_CONNECTION).min(MAX_CONNECTIONS) as usize;
    let shares = if proxies > 1 { proxies + 1 } else { 1 };
    (whole / shares).max(1)
}

/// Raises the limit on open files, as a shell's default is too low, and returns what it then is.
fn raise_open_file_limit() -> u64 {
    let wanted = (FILES_OF_A_CONNECTION + 1) * MAX_CONNECTIONS;
    if let Ok((soft, hard)) = getrlimit(Resource::RLIMIT_NOFILE) {
        setrlimit(Resource::RLIMIT_NOFILE, wanted.clamp(soft, hard), hard).ok();
    }
    getrlimit(Resource::RLIMIT_NOFILE).map_or(wanted, |(soft, _)| soft)
}
