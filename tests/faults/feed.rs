//! Polls the feed of events throughout the run, on either instance, and then checks that it gave
//! every stored event exactly once and in order. One owner also has a webhook for all their Genies.

use std::collections::HashSet;
use std::sync::Mutex;
use std::thread::sleep;
use std::time::Duration;

use rand::RngExt;
use rand::rngs::StdRng;

use crate::caller::{Caller, Who};
use crate::owner::Account;
use crate::support::{App, Canned, Database, StandIn, eventually, json, rows, text};

pub struct Poller<'a> {
    /// The owner whose Genies are followed, or `None` for the service key, which follows them all.
    account: Option<&'a Account>,
    caller: Caller<'a>,
    /// The position in the feed, and the ids of the events that it has given.
    progress: Mutex<(String, Vec<i64>)>,
}

impl<'a> Poller<'a> {
    pub fn new(account: Option<&'a Account>, caller: Caller<'a>) -> Self {
        Self { account, caller, progress: Mutex::new(("start".into(), Vec::new())) }
    }

    pub fn step(&self, dice: &mut StdRng) {
        if self.poll(dice) != Some(true) {
            sleep(Duration::from_millis(dice.random_range(0..200)));
        }
    }

    /// Reads one page, and returns whether more may follow, or `None` if the call failed.
    fn poll(&self, dice: &mut StdRng) -> Option<bool> {
        let after = self.progress.lock().unwrap().0.clone();
        let body =
            json!({"action": "events", "after": after, "limit": dice.random_range(1..=1000)});
        let who = self.account.map_or(Who::Service, Account::who);
        let (status, answer) =
            self.caller.attempt((who, &body), None, dice.random_range(0..2)).ok()?;
        assert_eq!(status, 200, "{answer}");
        let (after, seen) = &mut *self.progress.lock().unwrap();
        seen.extend(rows(&answer["events"]).iter().map(|event| event["id"].as_i64().unwrap()));
        *after = text(&answer["nextAfter"]);
        answer["hasMore"].as_bool()
    }

    pub fn last_seen(&self) -> i64 {
        self.progress.lock().unwrap().1.last().copied().unwrap_or(0)
    }

    pub fn violations(self, db: &Database, dice: &mut StdRng) -> Vec<String> {
        // Background jobs may still write events, so the table is read before and after the feed.
        let due = self.stored(db);
        while eventually("a page of the feed", || self.poll(dice)) {}
        let (stored, whose) = (self.stored(db), self.account.map(|account| account.owner));
        let (_, seen) = self.progress.into_inner().unwrap();
        println!("{:9} events in the feed of {whose:?}", seen.len());

        let given: HashSet<_> = seen.iter().copied().collect();
        let disorder = seen.windows(2).filter(|pair| pair[0] >= pair[1]);
        let faults = (due.difference(&given).map(|id| format!("missed event {id}")))
            .chain(
                given.difference(&stored).map(|id| format!("gave event {id}, which isn't its own")),
            )
            .chain(disorder.map(|pair| format!("gave event {} after {}", pair[1], pair[0])))
            .chain(seen.is_empty().then(|| "gave no event".to_owned()));
        faults.map(|fault| format!("the feed of {whose:?} {fault}")).collect()
    }

    fn stored(&self, db: &Database) -> HashSet<i64> {
        let is_theirs = self.account.map_or("true".into(), |Account { profile, .. }| {
            format!(
                "agent_id IN (SELECT id FROM agents WHERE owner_id = '{profile}'
                              UNION SELECT agent_id FROM former_genies WHERE owner_id = '{profile}')"
            )
        });
        let ids = db.sql(&format!("SELECT id FROM (SELECT id, agent_id FROM events UNION ALL TABLE public.pruned_events) AS ever WHERE {is_theirs}"));
        ids.iter().map(|id| id.parse().unwrap()).collect()
    }
}

pub fn subscribe(app: &App, account: &Account) -> StandIn {
    let receiver = StandIn::answering(Canned::json(200, json!({})));
    let owner = app.service().header("x-user-id", &account.profile);
    owner.call("create-webhook", json!({"url": receiver.url})).created();
    receiver
}

/// Describes each of the subscribed owner's events for which not exactly one call was queued.
pub fn unannounced(db: &Database, Account { profile, .. }: &Account) -> Vec<String> {
    db.sql(&format!(
        "SELECT format('event %s has %s webhook calls', events.id, count(deliveries.id))
         FROM events JOIN agents ON agents.id = events.agent_id
         LEFT JOIN deliveries ON event_id = events.id AND subscriber = '{profile}'
         WHERE owner_id = '{profile}' GROUP BY events.id HAVING count(deliveries.id) <> 1"
    ))
}
