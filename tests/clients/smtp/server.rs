//! Starts and controls the test SMTP server, `server.py`.

use std::fs;
use std::io::{BufRead, BufReader, Lines, Write};
use std::process::{Child, ChildStdout, Stdio};

use tempfile::NamedTempFile;

use crate::programs::installed;
use crate::support::certificates::Identity;
use crate::support::{Value, eventually};

pub struct MailServer {
    /// The SMTP server's address, as `host:port`.
    pub address: String,
    process: Child,
    printed: Lines<BufReader<ChildStdout>>,
    log: NamedTempFile,
}

impl MailServer {
    pub fn start(options: &[&str]) -> Self {
        let mut server = Self::down(options);
        server.come_up();
        server
    }

    /// Starts an SMTP server with TLS. `mode` must be `--starttls` or `--implicit-tls`.
    pub fn with_tls(mode: &str, identity: &Identity, options: &[&str]) -> Self {
        let tls = [mode, identity.certificate.to_str().unwrap(), identity.key.to_str().unwrap()];
        Self::start(&[&tls, options].concat())
    }

    /// Starts an SMTP server that has reserved its port but doesn't accept connections yet, to
    /// simulate an outage.
    pub fn down(options: &[&str]) -> Self {
        let log = NamedTempFile::new().unwrap();
        let mut python = installed(".venv/bin/python");
        python.arg("smtp/server.py").arg(log.path()).args(options);
        let mut process = python.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut printed = BufReader::new(process.stdout.take().unwrap()).lines();
        let port = printed.next().expect("the mail server's port").unwrap();
        Self { address: format!("127.0.0.1:{port}"), process, printed, log }
    }

    pub fn come_up(&mut self) {
        writeln!(self.process.stdin.as_mut().unwrap()).unwrap();
        assert_eq!(self.printed.next().unwrap().unwrap(), "listening");
    }

    pub fn url(&self) -> String {
        format!("smtp://{}", self.address)
    }

    /// Returns every mail that a client has tried to send, including the mail that the server
    /// refused.
    pub fn offered(&self) -> Vec<Value> {
        fs::read_to_string(&self.log).unwrap().lines().flat_map(serde_json::from_str).collect()
    }

    #[track_caller]
    pub fn wait_for(&self, count: usize) -> Vec<Value> {
        eventually("mail at the server", || Some(self.offered()).filter(|mail| mail.len() >= count))
    }
}

impl Drop for MailServer {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
