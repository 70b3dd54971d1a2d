//! Tests that the service keeps answering when nothing reads the pipe that its logs are written to.

use std::io::{self, BufRead, BufReader};
use std::process::{Command, Stdio};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::metrics::value;
use crate::support::*;

/// Makes HTTP calls until the service reports more than `before` dropped log lines, and returns the
/// reported count.
fn call_until_dropped(service: &Client, before: f64) -> f64 {
    let mut counts = (0..200).map(|_| {
        (0..200).for_each(|_| assert_eq!(service.get("/healthz").status, 200));
        value(&text(&service.get("/metrics").ok()), "genie_log_lines_dropped_total")
    });
    counts.find(|dropped| *dropped > before).expect("no log line was dropped")
}

#[test]
fn lines_are_dropped_and_counted_while_calls_and_sigterm_still_work() {
    let (app, (reader, writer)) = (App::start(), io::pipe().unwrap());
    let mut server = app.command().stdout(Stdio::null()).stderr(writer).spawn().unwrap();
    let pid = server.id().to_string();
    let mut guardian = Guardian::new(Command::new("sh"), r#"kill -KILL "$1""#, &[pid.as_ref()]);
    let mut lines = BufReader::new(reader).lines();
    let mut read_until = |words: &str| -> Value {
        let line = lines.find(|line| line.as_ref().unwrap().contains(words));
        serde_json::from_str(&line.unwrap().unwrap()).unwrap()
    };
    let service = Client::new(&text(&read_until("listening")["url"])).bearer(SERVICE_KEY);

    let dropped = call_until_dropped(&service, 0.0);
    service.call("save-profile", json!({"userId": new_id(), "email": ADA})).created();
    let reported = read_until("log lines were dropped")["total"].as_f64().unwrap();
    assert!(reported >= dropped, "{reported} of {dropped} dropped lines were reported");

    call_until_dropped(&service, reported + 10.0);
    kill(Pid::from_raw(server.id().cast_signed()), Signal::SIGTERM).unwrap();
    eventually("the server to end", || server.try_wait().unwrap());
    guardian.dismiss();
    assert!(server.wait().unwrap().success());
}
