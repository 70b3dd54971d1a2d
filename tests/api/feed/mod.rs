//! Tests following the events of many Genies, by polling `events` and by webhooks.

mod parting;
mod polling;
mod webhooks;

use crate::support::*;

/// A program that polls `events`, and remembers only its position.
struct Poller {
    client: Client,
    params: Value,
}

impl Poller {
    fn new(client: &Client, after: &str, mut params: Value) -> Self {
        params["after"] = json!(after);
        Self { client: client.clone(), params }
    }

    /// Starts at the present end of the feed.
    fn from_now(client: &Client, params: Value) -> Self {
        let mut poller = Self::new(client, "now", params);
        assert_eq!(poller.drain(), [] as [Value; 0]);
        poller
    }

    #[track_caller]
    fn poll(&mut self) -> Value {
        let answer = self.client.call("events", self.params.clone()).ok();
        self.params["after"] = json!(text(&answer["nextAfter"]));
        answer
    }

    #[track_caller]
    fn drain(&mut self) -> Vec<Value> {
        let mut events = Vec::new();
        loop {
            let answer = self.poll();
            events.extend(rows(&answer["events"]));
            if answer["hasMore"] == false {
                return events;
            }
        }
    }

    #[track_caller]
    fn types(&mut self) -> Value {
        column(&self.drain(), "type")
    }
}

fn sibling(app: &App, genie: &Genie) -> Genie {
    Genie::create(app, genie.owner.clone(), "Sibling")
}
