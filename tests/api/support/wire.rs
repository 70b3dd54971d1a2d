//! Speaks HTTP over a raw TCP connection, for tests that must see each byte and each close.

use std::io::{BufRead, BufReader, ErrorKind, Read, Write};
use std::net::{TcpListener, TcpStream};

use super::{LONGEST_WAIT, eventually};

pub struct Wire(BufReader<TcpStream>);

/// The first line and the headers of an HTTP request or response.
#[derive(Debug)]
pub struct Head {
    pub line: String,
    pub headers: Vec<(String, String)>,
}

impl Wire {
    fn new(stream: TcpStream) -> Self {
        stream.set_nonblocking(false).unwrap();
        stream.set_read_timeout(Some(LONGEST_WAIT)).unwrap();
        Self(BufReader::new(stream))
    }

    pub fn to(url: &str) -> Self {
        Self::new(TcpStream::connect(url.trim_start_matches("http://")).unwrap())
    }

    /// Opens a connection and sends a request's head. `line` is a method and a path, as in `GET /`.
    pub fn asking(url: &str, line: &str, headers: &[&str]) -> Self {
        let mut wire = Self::to(url);
        wire.ask(line, headers);
        wire
    }

    pub fn ask(&mut self, line: &str, headers: &[&str]) {
        let host = format!("Host: {}", self.0.get_ref().peer_addr().unwrap());
        let has_host = headers.iter().any(|header| header.starts_with("Host:"));
        let host = [host.as_str()].into_iter().filter(|_| !has_host);
        self.send_head(
            &format!("{line} HTTP/1.1"),
            &host.chain(headers.to_vec()).collect::<Vec<_>>(),
        );
    }

    pub fn answer(&mut self, status: u16, headers: &[&str]) {
        self.send_head(&format!("HTTP/1.1 {status} Fine"), headers);
    }

    /// Sends a whole response with a JSON body.
    pub fn answer_with(&mut self, status: u16, headers: &[&str], body: &str) {
        let length = format!("Content-Length: {}", body.len());
        self.answer(status, &[headers, &["Content-Type: application/json", &length]].concat());
        self.send(body);
    }

    fn send_head(&mut self, line: &str, headers: &[&str]) {
        self.send([&[line], headers, &["", ""]].concat().join("\r\n"));
    }

    pub fn send(&mut self, bytes: impl AsRef<[u8]>) {
        self.0.get_mut().write_all(bytes.as_ref()).unwrap();
    }

    /// Sends bytes and ignores errors, as the server may refuse and close before all are written.
    pub fn send_unless_refused(&mut self, bytes: impl AsRef<[u8]>) {
        let _ = self.0.get_mut().write_all(bytes.as_ref());
    }

    pub fn send_chunk(&mut self, text: &str) {
        self.send(format!("{:x}\r\n{text}\r\n", text.len()));
    }

    /// Keeps sending filler bytes until the other end closes the connection.
    pub fn flood(&mut self) {
        self.0.get_ref().set_write_timeout(Some(LONGEST_WAIT)).unwrap();
        let error = std::iter::repeat_with(|| self.0.get_mut().write_all(&[b'x'; 65_536]))
            .find_map(Result::err)
            .unwrap();
        assert_ne!(error.kind(), ErrorKind::WouldBlock, "the connection stayed open");
    }

    /// Whether any received bytes are waiting to be read. It doesn't block.
    pub fn has_more(&mut self) -> bool {
        self.0.get_ref().set_nonblocking(true).unwrap();
        let has_more = self.0.fill_buf().is_ok_and(|bytes| !bytes.is_empty());
        self.0.get_ref().set_nonblocking(false).unwrap();
        has_more
    }

    /// Waits for more bytes, and returns false if the other end closes instead.
    pub fn gets_more(&mut self) -> bool {
        self.0.fill_buf().is_ok_and(|bytes| !bytes.is_empty())
    }

    /// Reads the whole body that follows `head`.
    #[track_caller]
    pub fn body(&mut self, head: &Head) -> String {
        match head.all("content-length").first() {
            Some(length) => self.text(length.parse().unwrap()),
            None => std::iter::from_fn(|| Some(self.chunk()).filter(|it| !it.is_empty())).collect(),
        }
    }

    /// Reads one chunk of a chunked body. The last is empty.
    #[track_caller]
    pub fn chunk(&mut self) -> String {
        let length = usize::from_str_radix(&self.line(), 16).unwrap();
        let chunk = self.text(length);
        self.line();
        chunk
    }

    fn text(&mut self, length: usize) -> String {
        let mut bytes = vec![0; length];
        self.0.read_exact(&mut bytes).unwrap();
        String::from_utf8(bytes).unwrap()
    }

    #[track_caller]
    pub fn head(&mut self) -> Head {
        let line = self.line();
        let lines = std::iter::from_fn(|| Some(self.line()).filter(|line| !line.is_empty()));
        let header = |line: String| {
            let (name, value) = line.split_once(':').unwrap();
            (name.to_lowercase(), value.trim().to_owned())
        };
        Head { line, headers: lines.map(header).collect() }
    }

    #[track_caller]
    fn line(&mut self) -> String {
        let mut line = String::new();
        assert_ne!(self.0.read_line(&mut line).unwrap(), 0, "the connection has closed");
        line.trim_end().to_owned()
    }

    /// Reads up to and including the first appearance of `text`.
    #[track_caller]
    pub fn receives(&mut self, text: &str) {
        let mut seen = Vec::new();
        while !seen.ends_with(text.as_bytes()) {
            let mut byte = [0];
            self.0.read_exact(&mut byte).unwrap();
            seen.extend(byte);
        }
    }

    /// Waits until the other end has closed.
    #[track_caller]
    pub fn closes(&mut self) {
        self.rest();
    }

    /// Reads all that comes until the other end has closed.
    #[track_caller]
    pub fn rest(&mut self) -> Vec<u8> {
        let mut rest = Vec::new();
        if let Err(error) = self.0.read_to_end(&mut rest) {
            assert_eq!(error.kind(), ErrorKind::ConnectionReset, "the connection stayed open");
        }
        rest
    }
}

impl Head {
    #[track_caller]
    pub fn status(&self) -> u16 {
        self.line.split(' ').nth(1).unwrap().parse().unwrap()
    }

    pub fn all(&self, name: &str) -> Vec<&str> {
        let named = self.headers.iter().filter(|(known, _)| known == name);
        named.map(|(_, value)| value.as_str()).collect()
    }

    #[track_caller]
    pub fn one(&self, name: &str) -> &str {
        let values = self.all(name);
        assert_eq!(values.len(), 1, "{name} in {self:?}");
        values[0]
    }

    pub fn mentions(&self, text: &str) -> bool {
        format!("{self:?}").contains(text)
    }
}

/// A listener that stands in for a guarded app, whose responses the test writes by hand.
pub struct WiredApp {
    pub url: String,
    listener: TcpListener,
}

impl WiredApp {
    pub fn listen() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        listener.set_nonblocking(true).unwrap();
        Self { url: format!("http://{}", listener.local_addr().unwrap()), listener }
    }

    #[track_caller]
    pub fn accept(&self) -> Wire {
        Wire::new(eventually("a connection to the app", || self.listener.accept().ok()).0)
    }

    pub fn is_untouched(&self) -> bool {
        self.listener.accept().is_err()
    }
}
