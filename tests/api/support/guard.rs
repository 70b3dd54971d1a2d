//! One running `genie-access guard`.

use std::process::Command;

use super::{Client, Server, text};

pub struct Guard {
    pub url: String,
    pub process: Server,
}

impl Guard {
    /// `binary` is the binary with its settings.
    pub fn spawn(mut binary: Command, upstream: &str, flags: &[&str]) -> Self {
        binary.args(["guard", upstream, "--listen", "127.0.0.1:0"]).args(flags);
        let process = Server::spawn_until(binary, "guarding");
        Self { url: process.url.clone(), process }
    }

    pub fn visitor(&self) -> Client {
        Client::new(&self.url)
    }

    /// The Genie that it guards.
    pub fn genie_id(&self) -> String {
        let lines = self.process.log_lines();
        text(&lines.iter().find(|line| line["message"] == "guarding").unwrap()["genie"])
    }

    /// The share link that it printed.
    pub fn link(&self) -> Option<String> {
        let printed = self.process.logs();
        Some(printed.split_once("Share this link:")?.1.split_whitespace().next()?.to_owned())
    }
}
