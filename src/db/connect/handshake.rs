//! Records whether a TLS handshake with Postgres began, so that we can warn of an unencrypted
//! connection. `tokio_postgres` silently falls back to plain text if the server offers no TLS.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use tokio_postgres::Socket;
use tokio_postgres::tls::{MakeTlsConnect, TlsConnect};

#[derive(Clone)]
pub struct HandshakeTracker<T> {
    connector: T,
    begun: Arc<AtomicBool>,
}

impl<T> HandshakeTracker<T> {
    pub fn new(connector: T) -> Self {
        Self { connector, begun: Arc::default() }
    }

    pub fn has_begun(&self) -> bool {
        self.begun.load(Relaxed)
    }
}

impl<T: MakeTlsConnect<Socket>> MakeTlsConnect<Socket> for HandshakeTracker<T> {
    type Stream = T::Stream;
    type TlsConnect = HandshakeTracker<T::TlsConnect>;
    type Error = T::Error;

    fn make_tls_connect(&mut self, host: &str) -> Result<Self::TlsConnect, T::Error> {
        Ok(HandshakeTracker {
            connector: self.connector.make_tls_connect(host)?,
            begun: self.begun.clone(),
        })
    }
}

impl<T: TlsConnect<Socket>> TlsConnect<Socket> for HandshakeTracker<T> {
    type Stream = T::Stream;
    type Error = T::Error;
    type Future = T::Future;

    fn connect(self, socket: Socket) -> T::Future {
        self.begun.store(true, Relaxed);
        self.connector.connect(socket)
    }
}
