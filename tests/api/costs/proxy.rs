//! A TCP proxy between the service and Postgres, which adds latency and records round trips.

use std::io;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::tcp::{ReadHalf, WriteHalf};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{mpsc, watch};
use tokio::task::JoinHandle;
use tokio::time::{Instant, sleep, sleep_until, timeout};

use super::flights::{Conversation, Flight};
use crate::support::{Cluster, Database, LONGEST_WAIT, block_on};

const BUFFER: usize = 64 * 1024;

/// The service has this long to notice that the proxy has closed a database connection.
const NOTICE: Duration = Duration::from_secs(2);

pub struct Proxy {
    /// The URL that connects to the database through the proxy.
    pub url: String,
    shared: Arc<Shared>,
    acceptor: JoinHandle<()>,
}

#[derive(Default)]
struct Shared {
    delay: Mutex<Duration>,
    answered: Mutex<Vec<Flight>>,
    relays: Mutex<Vec<Relay>>,
}

struct Relay {
    /// Dropping this sender makes the proxy close the relayed connection.
    uncut: watch::Sender<()>,
    task: JoinHandle<io::Result<()>>,
}

impl Proxy {
    /// Starts a proxy in front of `db`, which must be on the Postgres server that the tests share.
    pub fn to(db: &Database) -> Self {
        let upstream = Cluster::shared().port();
        let listener = block_on(TcpListener::bind("127.0.0.1:0")).unwrap();
        let mut url = url::Url::parse(&db.url).unwrap();
        url.set_port(Some(listener.local_addr().unwrap().port())).unwrap();

        let shared = Arc::new(Shared::default());
        let accept = {
            let shared = shared.clone();
            async move {
                while let Ok((client, _)) = listener.accept().await {
                    let (uncut, cut) = watch::channel(());
                    let mut relays = shared.relays.lock().unwrap();
                    let task = tokio::spawn(relay(client, upstream, shared.clone(), cut));
                    relays.push(Relay { uncut, task });
                }
            }
        };
        let mut acceptor = None;
        block_on(async { acceptor = Some(tokio::spawn(accept)) });
        Self { url: url.into(), shared, acceptor: acceptor.unwrap() }
    }

    /// Delays each of Postgres's responses by `delay`, to simulate that network round-trip time.
    pub fn set_delay(&self, delay: Duration) {
        *self.shared.delay.lock().unwrap() = delay;
    }

    /// Returns the round trips that have completed on any connection since the previous call of
    /// this method.
    pub fn take_flights(&self) -> Vec<Flight> {
        std::mem::take(&mut self.shared.answered.lock().unwrap())
    }

    /// Closes every proxied connection, and waits until both ends have hung up. Postgres hangs up
    /// only when its backend process exits, so by then the backend has reported its statistics.
    pub fn cut(&self) {
        let relays = std::mem::take(&mut *self.shared.relays.lock().unwrap());
        let end = |Relay { uncut, task }| {
            drop(uncut);
            task
        };
        let ended = futures_util::future::join_all(relays.into_iter().map(end));
        block_on(async { timeout(LONGEST_WAIT, ended).await }).expect("the backends exit");
    }
}

impl Drop for Proxy {
    fn drop(&mut self) {
        self.acceptor.abort();
        self.shared.relays.lock().unwrap().clear();
    }
}

impl Shared {
    fn delay(&self) -> Duration {
        *self.delay.lock().unwrap()
    }
}

async fn relay(
    mut client: TcpStream,
    upstream: u16,
    shared: Arc<Shared>,
    mut cut: watch::Receiver<()>,
) -> io::Result<()> {
    // This delay simulates the round trip of the TCP handshake.
    sleep(shared.delay()).await;
    let mut server = TcpStream::connect(("127.0.0.1", upstream)).await?;
    client.set_nodelay(true)?;
    server.set_nodelay(true)?;

    let ((from_client, to_client), (from_server, to_server)) = (client.split(), server.split());
    let conversation = Mutex::new(Conversation::default());
    tokio::select! {
        _ = cut.changed() => {}
        _ = pass_questions(from_client, to_server, &conversation) => {}
        _ = pass_answers(from_server, to_client, &conversation, &shared) => {}
    }
    let _ = tokio::join!(hang_up(server), timeout(NOTICE, hang_up(client)));
    Ok(())
}

async fn pass_questions(
    mut from: ReadHalf<'_>,
    mut to: WriteHalf<'_>,
    conversation: &Mutex<Conversation>,
) -> io::Result<()> {
    let mut buffer = vec![0; BUFFER];
    while let length @ 1.. = from.read(&mut buffer).await? {
        conversation.lock().unwrap().client_sent(&buffer[..length]);
        to.write_all(&buffer[..length]).await?;
    }
    Ok(())
}

/// Forwards Postgres's responses to the client after the configured delay. Reading continues while
/// earlier bytes are being delayed, so that a long response is delayed only once.
async fn pass_answers(
    mut from: ReadHalf<'_>,
    mut to: WriteHalf<'_>,
    conversation: &Mutex<Conversation>,
    shared: &Shared,
) -> io::Result<()> {
    let (hold, mut held) = mpsc::unbounded_channel();
    let read = async move {
        let mut buffer = vec![0; BUFFER];
        while let Ok(length @ 1..) = from.read(&mut buffer).await {
            let _ = hold.send((Instant::now() + shared.delay(), buffer[..length].to_vec()));
        }
        Ok(())
    };
    let write = async {
        while let Some((due, bytes)) = held.recv().await {
            if due > Instant::now() {
                sleep_until(due).await;
            }
            // The round trip is recorded before the response is forwarded, so that it has been
            // counted by the time that the service replies to the test.
            let flight = conversation.lock().unwrap().server_answered();
            shared.answered.lock().unwrap().extend(flight);
            to.write_all(&bytes).await?;
        }
        Ok(())
    };
    tokio::try_join!(read, write).map(drop)
}

async fn hang_up(mut stream: TcpStream) -> io::Result<u64> {
    stream.shutdown().await?;
    tokio::io::copy(&mut stream, &mut tokio::io::sink()).await
}
