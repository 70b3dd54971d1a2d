//! The test harness. Its calls block, so that a test reads in order; [`race`] runs calls at once.

pub mod actions;
mod app;
pub mod certificates;
mod client;
mod cluster;
pub mod database;
mod genie;
mod guard;
mod guardian;
mod mail;
mod openapi;
mod server;
mod stand_in;
mod wire;

use std::sync::{Barrier, LazyLock};
use std::thread;
use std::time::{Duration, Instant};

pub use app::{App, Person, SECRET_KEY, SERVICE_KEY};
pub use client::{Client, Reply};
pub use cluster::Cluster;
pub use database::Database;
pub use genie::{Genie, Grant};
pub use guard::Guard;
pub use guardian::Guardian;
pub use mail::{Mail, read_folder as mail_in};
pub use openapi::{OpenApi, PerActionApi};
pub use serde_json::{Value, json};
pub use server::Server;
pub use stand_in::{Canned, StandIn};
use time::OffsetDateTime;
use time::format_description::well_known::Rfc3339;
use tokio::net::TcpSocket;
use tokio::runtime::Runtime;
pub use wire::{Head, Wire, WiredApp};

pub const ADA: &str = "ada@example.com";

pub const PAST: &str = "2001-01-01T00:00:00Z";
pub const SOONER: &str = "2091-01-01T00:00:00Z";
pub const LATER: &str = "2092-01-01T00:00:00Z";

/// A well-formed UUID that no row has as its id.
pub const NO_SUCH_ID: &str = "00000000-0000-4000-8000-00000000dead";

/// The timeout for every wait. It is so long that only a hang reaches it, even on a busy machine.
pub const LONGEST_WAIT: Duration = Duration::from_secs(30);

pub fn block_on<T>(future: impl Future<Output = T>) -> T {
    static RUNTIME: LazyLock<Runtime> = LazyLock::new(|| Runtime::new().unwrap());
    RUNTIME.block_on(future)
}

/// Returns a port that refuses connections. Its socket is leaked, so that nothing else can take it.
pub fn closed_port() -> u16 {
    let socket = Box::leak(Box::new(TcpSocket::new_v4().unwrap()));
    socket.bind(([0, 0, 0, 0], 0).into()).unwrap();
    socket.local_addr().unwrap().port()
}

pub fn closed_address() -> String {
    format!("127.0.0.1:{}", closed_port())
}

/// Polls `probe` until it returns a value, and panics if that takes too long.
#[track_caller]
pub fn eventually<T>(what: &str, mut probe: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + LONGEST_WAIT;
    loop {
        if let Some(found) = probe() {
            return found;
        }
        assert!(Instant::now() < deadline, "gave up waiting for {what}");
        thread::sleep(Duration::from_millis(10));
    }
}

/// Runs `runner(0)` to `runner(count - 1)` at once, and gives their results in that order.
pub fn race<T: Send>(count: usize, runner: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let (start, runner) = (&Barrier::new(count), &runner);
    thread::scope(|scope| {
        let spawn = |lane| {
            scope.spawn(move || {
                start.wait();
                runner(lane)
            })
        };
        let lanes: Vec<_> = (0..count).map(spawn).collect();
        lanes.into_iter().map(|lane| lane.join().unwrap()).collect()
    })
}

pub fn new_id() -> String {
    uuid::Uuid::new_v4().to_string()
}

pub fn new_address() -> String {
    format!("{}@example.com", unique_name())
}

/// Returns a random name for an address. It has only digits, because hex can spell "ada", and a
/// test that searches for Ada's address would then find this one.
pub fn unique_name() -> String {
    uuid::Uuid::new_v4().as_u128().to_string()
}

#[track_caller]
pub fn text(value: &Value) -> String {
    value.as_str().unwrap_or_else(|| panic!("{value} is not text")).to_owned()
}

#[track_caller]
pub fn rows(value: &Value) -> Vec<Value> {
    value.as_array().unwrap_or_else(|| panic!("{value} is not a list")).clone()
}

/// Returns the value of `field` from every row, as a JSON array.
pub fn column(rows: &[Value], field: &str) -> Value {
    rows.iter().map(|row| row[field].clone()).collect()
}

/// Reads a time, which must be RFC 3339 in UTC.
#[track_caller]
pub fn time_of(value: &Value) -> OffsetDateTime {
    let time = text(value);
    assert!(time.ends_with('Z'), "{time} does not end in Z");
    OffsetDateTime::parse(&time, &Rfc3339).unwrap()
}

/// Asserts that `value` is a well-formed time and returns it, for use in an expected answer.
#[track_caller]
pub fn a_time(value: &Value) -> &Value {
    time_of(value);
    value
}

/// Asserts that `value` is a well-formed UUID and returns it, for use in an expected answer.
#[track_caller]
pub fn a_uuid(value: &Value) -> &Value {
    uuid::Uuid::parse_str(&text(value)).unwrap();
    value
}

/// The answer of `check` that lets someone in.
pub fn allowed(via: &str, expires_at: Option<&str>) -> Value {
    json!({"allowed": true, "via": via, "expires_at": expires_at})
}

/// The answer of `check` that keeps someone out.
pub fn refused() -> Value {
    json!({"allowed": false, "via": null, "expires_at": null})
}

/// The answer of `check` to a signed-in caller who names no visitor of a private Genie.
pub fn nobody_named() -> Value {
    json!({"allowed": false, "via": null, "expires_at": null, "reason": "no_user_id_or_pass"})
}
