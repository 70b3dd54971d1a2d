//! Tests connecting to a Postgres server that is older than the oldest supported version.

use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::thread;

use super::{connects, fails};
use crate::support::*;

/// Starts a proxy to `db` that reports `version` as the server's version at login, and returns the
/// proxy's URL.
fn announcing(version: &'static str, db: &Database) -> String {
    let (listener, port) = (TcpListener::bind("127.0.0.1:0").unwrap(), Cluster::shared().port());
    let url =
        db.url.replace(&format!("127.0.0.1:{port}"), &listener.local_addr().unwrap().to_string());
    thread::spawn(move || {
        for client in listener.incoming().flatten() {
            let server = TcpStream::connect(("127.0.0.1", port)).unwrap();
            let (mut from, mut to) = (client.try_clone().unwrap(), server.try_clone().unwrap());
            thread::spawn(move || io::copy(&mut from, &mut to).and(to.shutdown(Shutdown::Both)));
            thread::spawn(move || relay_messages(server, client, version));
        }
    });
    format!("{url}?sslmode=disable")
}

fn relay_messages(mut server: TcpStream, mut client: TcpStream, version: &str) -> io::Result<()> {
    client.set_nodelay(true)?;
    loop {
        let (mut kind, mut length) = ([0], [0; 4]);
        server.read_exact(&mut kind)?;
        server.read_exact(&mut length)?;
        let mut body = vec![0; u32::from_be_bytes(length) as usize - length.len()];
        server.read_exact(&mut body)?;
        if body.starts_with(b"server_version\0") {
            body = format!("server_version\0{version}\0").into_bytes();
        }
        let length = u32::try_from(body.len() + length.len()).unwrap().to_be_bytes();
        client.write_all(&[&kind[..], &length, &body].concat())?;
    }
}

#[test]
fn it_is_told_the_minimum_before_anything_is_created() {
    let db = Database::create();

    fails(&announcing("12.22 (Debian 12.22-1)", &db), "Postgres 12, and 13 is the minimum");
    fails(&announcing("9.6.24", &db), "Postgres 9, and 13 is the minimum");

    assert_eq!(db.count("pg_namespace WHERE nspname = 'genie_access'"), 0);
    for version in ["13.0", "19beta1"] {
        connects(&announcing(version, &db));
    }
}
