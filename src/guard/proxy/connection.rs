//! One visitor's connection. It owns its connection to the app, so that ending it ends both, and no
//! visitor's bytes can be taken for another's request.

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
use tokio::io::{copy, split};
use tokio::net::TcpStream;

use super::hop::Hop;
use super::watch::{Stay, Watch};
use super::{Proxy, exchange};

/// For the next request's line and headers. Longer than a load balancer's usual minute.
const KEEP_ALIVE: Duration = Duration::from_secs(75);
/// The most that a request's line and headers may have, and that is held for a slow reader.
const BUFFER_BYTES: usize = 64 << 10;

pub struct Connection {
    pub proxy: Rc<Proxy>,
    pub peer: IpAddr,
    pub watch: Watch,
    pub to_app: Hop,
    pub to_service: Hop,
    /// Set by a request that becomes a WebSocket.
    pub tunnel: Cell<Option<Tunnel>>,
}

pub struct Tunnel {
    pub visitor: OnUpgrade,
    pub app: OnUpgrade,
    pub _stay: Rc<Stay>,
}

pub async fn serve(proxy: Rc<Proxy>, stream: TcpStream, peer: IpAddr) {
    stream.set_nodelay(true).ok();
    let connection = &Connection {
        proxy,
        peer,
        watch: Watch::default(),
        to_app: Hop::default(),
        to_service: Hop::default(),
        tunnel: Cell::default(),
    };
    let answer = |request| async move {
        // Boxed, so that a connection which is only streaming doesn't carry its state.
        Ok::<_, Infallible>(Box::pin(exchange::answer(connection, request)).await)
    };
    let talk = async {
        let served = http1::Builder::new()
            .timer(TokioTimer::new())
            .header_read_timeout(KEEP_ALIVE)
            .max_header_size(BUFFER_BYTES)
            .max_buf_size(BUFFER_BYTES)
            .serve_connection(TokioIo::new(connection.watch.socket(stream)), service_fn(answer))
            .with_upgrades();
        if let (Ok(()), Some(tunnel)) = (served.await, connection.tunnel.take()) {
            tunnel.run().await;
        }
    };
    tokio::select! {
        () = talk => {}
        () = connection.watch.until_it_must_end(&connection.proxy) => {}
    }
}

impl Tunnel {
    /// Until either side closes.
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
