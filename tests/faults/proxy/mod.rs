//! A TCP proxy on loopback, in front of a Postgres, that misbehaves on request.

mod commits;

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::tcp::{ReadHalf, WriteHalf};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::watch;
use tokio::task::JoinHandle;

use crate::support::block_on;
use commits::{Commit, Scanner};

/// The proxy drops the response to only one in this many autocommit statements. If it dropped every
/// response, no API call would get past the reads that come before its write.
const ONE_AUTOCOMMIT_IN: usize = 3;

#[derive(Clone, Copy, PartialEq)]
pub enum Flow {
    Open,
    /// The proxy forwards nothing in either direction, but keeps the connections open.
    Stalled,
    /// The proxy closes the connection instead of forwarding Postgres's answer to a `COMMIT`.
    LosingCommitAnswers,
    /// The proxy closes the connection instead of forwarding some answers to autocommit statements.
    LosingAutocommitAnswers,
}

#[derive(Clone, Copy)]
struct Orders {
    upstream: u16,
    flow: Flow,
    cuts: u32,
}

#[derive(Default)]
struct Losses {
    autocommits: AtomicUsize,
    answers: AtomicUsize,
}

impl Losses {
    fn take(&self, commit: Commit, flow: Flow) -> bool {
        let is_lost = match (flow, commit) {
            (Flow::LosingCommitAnswers, Commit::Explicit) => true,
            (Flow::LosingAutocommitAnswers, Commit::Automatic) => {
                self.autocommits.fetch_add(1, Ordering::Relaxed).is_multiple_of(ONE_AUTOCOMMIT_IN)
            }
            _ => false,
        };
        self.answers.fetch_add(usize::from(is_lost), Ordering::Relaxed);
        is_lost
    }
}

pub struct Proxy {
    pub port: u16,
    losses: Arc<Losses>,
    orders: watch::Sender<Orders>,
    acceptor: JoinHandle<()>,
}

impl Proxy {
    pub fn to(upstream: u16) -> Self {
        let (orders, watcher) = watch::channel(Orders { upstream, flow: Flow::Open, cuts: 0 });
        let losses = Arc::new(Losses::default());
        let shared = losses.clone();
        block_on(async {
            let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
            let port = listener.local_addr().unwrap().port();
            let acceptor = tokio::spawn(async move {
                while let Ok((client, _)) = listener.accept().await {
                    tokio::spawn(relay(client, watcher.clone(), shared.clone()));
                }
            });
            Self { port, losses, orders, acceptor }
        })
    }

    pub fn set(&self, flow: Flow) {
        self.orders.send_modify(|orders| orders.flow = flow);
    }

    pub fn lost_answers(&self) -> usize {
        self.losses.answers.load(Ordering::Relaxed)
    }

    /// Closes every connection through the proxy, and discards any bytes that were held back.
    pub fn cut(&self) {
        self.orders.send_modify(|orders| orders.cuts += 1);
    }

    pub fn repoint(&self, upstream: u16) {
        self.orders.send_modify(|orders| orders.upstream = upstream);
        self.cut();
    }
}

impl Drop for Proxy {
    fn drop(&mut self) {
        self.acceptor.abort();
    }
}

async fn relay(
    mut client: TcpStream,
    mut orders: watch::Receiver<Orders>,
    losses: Arc<Losses>,
) -> io::Result<()> {
    let Orders { upstream, cuts, .. } = *orders.borrow();
    let mut server = TcpStream::connect(("127.0.0.1", upstream)).await?;
    client.set_nodelay(true)?;
    server.set_nodelay(true)?;
    let ((from_client, to_client), (from_server, to_server)) = (client.split(), server.split());

    let questions = pump(from_client, to_server, orders.clone(), |_, _| true);
    let mut scanner = Scanner::default();
    let answers = pump(from_server, to_client, orders.clone(), |bytes, flow| {
        !scanner.scan(bytes).into_iter().any(|commit| losses.take(commit, flow))
    });
    tokio::select! {
        biased;
        _ = orders.wait_for(|orders| orders.cuts != cuts) => Ok(()),
        ended = questions => ended,
        ended = answers => ended,
    }
}

/// Copies bytes in one direction, until the stream ends or `may_pass` refuses some of them.
async fn pump(
    mut from: ReadHalf<'_>,
    mut to: WriteHalf<'_>,
    mut orders: watch::Receiver<Orders>,
    mut may_pass: impl FnMut(&[u8], Flow) -> bool,
) -> io::Result<()> {
    let mut buffer = vec![0; 64 * 1024];
    loop {
        let length = from.read(&mut buffer).await?;
        let flowing = orders.wait_for(|orders| orders.flow != Flow::Stalled);
        let flow = flowing.await.map_err(io::Error::other)?.flow;
        if length == 0 || !may_pass(&buffer[..length], flow) {
            return Ok(());
        }
        to.write_all(&buffer[..length]).await?;
    }
}
