//! Our reverse proxy's reusable HTTP connection to the app behind it or to our API server.

use std::cell::Cell;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use hyper::body::{Body, Bytes, Incoming};
use hyper::client::conn::http1::{self, SendRequest};
use hyper::{Request, Response, Version};
use hyper_util::rt::TokioIo;
use rustls::pki_types::ServerName;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpStream;
use tokio::task::{AbortHandle, spawn_local};
use tokio::time::{Instant, timeout};
use tokio_rustls::TlsConnector;

use super::body::ProxiedBody;
use super::sockets::AppSocket;
use crate::db::verifying_client;
use crate::guard::upstream::Upstream;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);
/// A connection is reused only this soon after its last request. Some servers close connections
/// that idle for 2 seconds, and a `POST` that raced with the close couldn't safely be retried.
const MAX_REUSE_AGE: Duration = Duration::from_secs(1);
/// The maximum size of a proxied response's headers, and of the data buffered for a slow client.
const BUFFER_BYTES: usize = 128 << 10;

pub struct Tls {
    connector: TlsConnector,
    name: ServerName<'static>,
}

impl Tls {
    /// Prepares to verify an HTTPS upstream's certificate against the system's root certificates,
    /// or those in `SSL_CERT_FILE`.
    pub fn of(upstream: &Upstream) -> Result<Self> {
        let roots = rustls_native_certs::load_native_certs().certs;
        ensure!(
            !roots.is_empty(),
            "no root certificates were found to verify {upstream}; set SSL_CERT_FILE to a PEM file"
        );
        let host = upstream.host.to_string().trim_matches(['[', ']']).to_owned();
        Ok(Self { connector: Arc::new(verifying_client(roots)?).into(), name: host.try_into()? })
    }
}

#[derive(Default)]
pub struct Outbound(Cell<Option<Established>>);

struct Established {
    sender: SendRequest<ProxiedBody>,
    driver: AbortHandle,
    used_at: Instant,
}

impl Outbound {
    /// Sends `request`, and records in `sent_at` the earliest time at which the server may have
    /// received it.
    pub async fn send(
        &self,
        address: &str,
        tls: Option<&Tls>,
        mut request: Request<ProxiedBody>,
        sent_at: Option<&Cell<Option<Instant>>>,
    ) -> Result<Response<Incoming>> {
        let note_sent = |time| sent_at.into_iter().for_each(|sent_at| sent_at.set(time));
        *request.version_mut() = Version::HTTP_11;
        let is_fresh =
            |open: &Established| open.sender.is_ready() && open.used_at.elapsed() < MAX_REUSE_AGE;
        if let Some(mut open) = self.0.take().filter(is_fresh) {
            open.used_at = Instant::now();
            note_sent(Some(open.used_at));
            let repeat = repeat_of(&request);
            match open.sender.try_send_request(request).await {
                Ok(response) => return Ok(self.keep(open, response)),
                Err(mut error) => {
                    request = error.take_message().or(repeat).ok_or(error.into_error())?
                }
            }
            note_sent(None);
        }
        let connecting = timeout(CONNECT_TIMEOUT, Established::to(address, tls));
        let mut open = connecting.await.context("it didn't accept a connection in time")??;
        note_sent(Some(open.used_at));
        let response = open.sender.send_request(request).await?;
        Ok(self.keep(open, response))
    }

    fn keep(&self, open: Established, mut response: Response<Incoming>) -> Response<Incoming> {
        self.0.set(Some(open));
        *response.version_mut() = Version::HTTP_11;
        response
    }
}

/// Copies a request for a retry, in case the app closes a kept-alive connection just as it is
/// reused. Returns `None` unless the request is idempotent and has no body.
fn repeat_of(request: &Request<ProxiedBody>) -> Option<Request<ProxiedBody>> {
    (request.method().is_idempotent() && request.body().is_end_stream()).then(|| {
        let mut repeat = Request::new(Bytes::new().into());
        *repeat.method_mut() = request.method().clone();
        *repeat.uri_mut() = request.uri().clone();
        *repeat.headers_mut() = request.headers().clone();
        repeat
    })
}

impl Established {
    async fn to(address: &str, tls: Option<&Tls>) -> Result<Self> {
        let stream = TcpStream::connect(address).await?;
        stream.set_nodelay(true)?;
        match tls {
            None => Self::over(AppSocket(stream)).await,
            // The handshake's future is boxed, as it would enlarge that of every plain request.
            Some(Tls { connector, name }) => {
                let secured = async {
                    Self::over(connector.connect(name.clone(), AppSocket(stream)).await?).await
                };
                Box::pin(secured).await
            }
        }
    }

    async fn over(stream: impl AsyncRead + AsyncWrite + Unpin + Send + 'static) -> Result<Self> {
        let mut builder = http1::Builder::new();
        builder.max_buf_size(BUFFER_BYTES);
        let (sender, connection) = builder.handshake(TokioIo::new(stream)).await?;
        let driver = spawn_local(connection.with_upgrades()).abort_handle();
        Ok(Self { sender, driver, used_at: Instant::now() })
    }
}

impl Drop for Established {
    fn drop(&mut self) {
        self.driver.abort();
    }
}
