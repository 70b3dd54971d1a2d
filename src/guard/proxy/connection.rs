//! Serves one visitor's TCP connection, pairing it with its own connection to the proxied app. The
//! two close together, and the app can't mistake one visitor's bytes for another visitor's request.

use std::cell::Cell;
use std::convert::Infallible;
use std::net::IpAddr;
use std::rc::Rc;
use std::time::Duration;

use futures_util::try_join;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper::upgrade::OnUpgrade;
use hyper_util::rt::{TokioIo, TokioTimer};
use tokio::io::{AsyncWriteExt, copy, split};
use tokio::net::TcpStream;

use super::outbound::Outbound;
use super::watch::{ActiveRequest, Watchdog};
use super::{Proxy, exchange};

/// Keep-alive connections may idle this long, so a load balancer (usually 60 s) closes them first.
const KEEP_ALIVE: Duration = Duration::from_secs(75);
/// The maximum size of an HTTP request's headers, and of the data buffered for a slow client.
const BUFFER_BYTES: usize = 64 << 10;

pub struct Connection {
    pub proxy: Rc<Proxy>,
    pub peer: IpAddr,
    pub watch: Rc<Watchdog>,
    pub to_app: Outbound,
    pub to_service: Outbound,
    /// The client's and the proxied app's halves of a WebSocket, kept until the handshake is done.
    pub tunnel: Cell<Option<Tunnel>>,
}

pub struct Tunnel {
    pub visitor: OnUpgrade,
    pub app: OnUpgrade,
    pub _active: Rc<ActiveRequest>,
}

pub async fn serve(proxy: Rc<Proxy>, watch: Rc<Watchdog>, stream: TcpStream, peer: IpAddr) {
    stream.set_nodelay(true).ok();
    let connection = &Connection {
        proxy,
        peer,
        watch,
        to_app: Outbound::default(),
        to_service: Outbound::default(),
        tunnel: Cell::default(),
    };
    let answer = |request| async move {
        // The future is boxed so that its memory is freed while the response is still streaming.
        Ok::<_, Infallible>(Box::pin(exchange::answer(connection, request)).await)
    };
    let serving = async {
        let mut served = http1::Builder::new()
            .timer(TokioTimer::new())
            .header_read_timeout(KEEP_ALIVE)
            .max_header_size(BUFFER_BYTES)
            .max_buf_size(BUFFER_BYTES)
            .serve_connection(TokioIo::new(connection.watch.socket(stream)), service_fn(answer))
            .with_upgrades();
        match ((&mut served).await, connection.tunnel.take()) {
            (Ok(()), Some(tunnel)) => tunnel.run().await,
            // hyper doesn't shut the socket down if the app's response breaks off, so a visitor who
            // is still uploading would get a reset in place of the part that did arrive.
            (Err(cause), _) if cause.is_user() => {
                if let Some(mut socket) = served.into_parts().map(|parts| parts.io.into_inner()) {
                    socket.shutdown().await.ok();
                }
            }
            _ => {}
        }
    };
    tokio::select! {
        () = serving => {}
        () = connection.watch.until_it_must_end(&connection.proxy) => {}
    }
}

impl Tunnel {
    async fn run(self) {
        let Ok((visitor, app)) = try_join!(self.visitor, self.app) else { return };
        let (mut from_visitor, mut to_visitor) = split(TokioIo::new(visitor));
        let (mut from_app, mut to_app) = split(TokioIo::new(app));
        tokio::select! {
            _ = copy(&mut from_visitor, &mut to_app) => {}
            _ = copy(&mut from_app, &mut to_visitor) => {}
        }
    }
}
