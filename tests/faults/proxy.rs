//! A TCP proxy on loopback, in front of a Postgres, that misbehaves on request.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::tcp::{ReadHalf, WriteHalf};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::watch;
use tokio::task::JoinHandle;

use crate::support::block_on;

#[derive(Clone, Copy, PartialEq)]
pub enum Flow {
    Open,
    /// Holds every byte, in both directions.
    Stalled,
    /// Passes a `COMMIT` on, and cuts the connection in place of its answer.
    LosingCommitAnswers,
}

#[derive(Clone, Copy)]
struct Orders {
    upstream: u16,
    flow: Flow,
    cuts: u32,
}

pub struct Proxy {
    pub port: u16,
    orders: watch::Sender<Orders>,
    acceptor: JoinHandle<()>,
}

impl Proxy {
    pub fn to(upstream: u16) -> Self {
        let (orders, watcher) = watch::channel(Orders { upstream, flow: Flow::Open, cuts: 0 });
        block_on(async {
            let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
            let port = listener.local_addr().unwrap().port();
            let acceptor = tokio::spawn(async move {
                while let Ok((client, _)) = listener.accept().await {
                    tokio::spawn(relay(client, watcher.clone()));
                }
            });
            Self { port, orders, acceptor }
        })
    }

    pub fn set(&self, flow: Flow) {
        self.orders.send_modify(|orders| orders.flow = flow);
    }

    /// Closes every connection, and drops the bytes that it was holding.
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

async fn relay(mut client: TcpStream, mut orders: watch::Receiver<Orders>) -> io::Result<()> {
    let Orders { upstream, cuts, .. } = *orders.borrow();
    let mut server = TcpStream::connect(("127.0.0.1", upstream)).await?;
    client.set_nodelay(true)?;
    server.set_nodelay(true)?;
    let ((from_client, to_client), (from_server, to_server)) = (client.split(), server.split());

    let doomed = AtomicBool::new(false);
    let questions = pump(from_client, to_server, orders.clone(), |bytes, flow| {
        if flow == Flow::LosingCommitAnswers && bytes.ends_with(b"COMMIT\0") {
            doomed.store(true, Ordering::Relaxed);
        }
        true
    });
    let answers =
        pump(from_server, to_client, orders.clone(), |_, _| !doomed.load(Ordering::Relaxed));
    tokio::select! {
        biased;
        _ = orders.wait_for(|orders| orders.cuts != cuts) => Ok(()),
        ended = questions => ended,
        ended = answers => ended,
    }
}

/// Copies until the stream ends, or `may_pass` says no.
async fn pump(
    mut from: ReadHalf<'_>,
    mut to: WriteHalf<'_>,
    mut orders: watch::Receiver<Orders>,
    may_pass: impl Fn(&[u8], Flow) -> bool,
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
