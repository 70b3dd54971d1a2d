//! Tests removing a webhook that has many queued deliveries, either by deleting the webhook or by
//! transferring its Genie to another owner.

use super::{MANY, assert_left_over, samples, start, sweep};
use crate::bulk::{copy_newest, times};
use crate::support::*;

/// A fixture of a webhook that has had one delivery, and has [`MANY`] more queued for later.
pub struct Backlog {
    receiver: StandIn,
    webhook: Value,
    deliveries: Vec<Value>,
}

fn subscribe(owner: &Person, genie: &Genie) -> (StandIn, Value) {
    let receiver = StandIn::answering(Canned::json(200, json!({})));
    let webhook = json!({"id": genie.id, "url": receiver.url, "types": ["grant.created"]});
    let id = owner.call("create-webhook", webhook).created()["webhook"]["id"].take();
    owner.call("create", json!({"id": genie.id})).created();
    receiver.wait_for(1);
    (receiver, id)
}

impl Backlog {
    pub fn build(app: &App, genie: &Genie) -> Self {
        let (receiver, webhook) = subscribe(&genie.owner, genie);
        eventually("the call to be recorded", || {
            (app.db.count("deliveries WHERE state = 'pending'") == 0).then_some(())
        });
        let not_due = [
            ("message_id", "gen_random_uuid()"),
            ("state", "'pending'"),
            ("finished_at", "NULL"),
            ("leased_until", "'-infinity'"),
            ("next_attempt_at", "now() + interval '1 day'"),
        ];
        copy_newest(app, "deliveries", &times(MANY), &not_due);
        let ids = app.db.sql("SELECT id FROM deliveries WHERE state = 'pending' ORDER BY id");
        Self { receiver, webhook, deliveries: ids.into_iter().map(Value::from).collect() }
    }

    /// Asserts that the service answers `NOT_FOUND` for the webhook's id and for its deliveries'
    /// ids.
    #[track_caller]
    pub fn assert_unknown(&self, owner: &Person) {
        for id in samples(&self.deliveries) {
            owner.call("retry-delivery", json!({"id": id})).fails("NOT_FOUND");
        }
        owner.call("delete-webhook", json!({"id": self.webhook})).fails("NOT_FOUND");
    }

    #[track_caller]
    fn assert_gone_and_then_swept(&self, app: &App, owner: &Person, genie: &Genie) {
        self.assert_unknown(owner);
        assert_eq!(
            owner.call("list-webhooks", json!({"id": genie.id})).ok()["webhooks"],
            json!([])
        );
        for state in [None, Some("pending"), Some("delivered")] {
            let listed = owner.call("list-deliveries", json!({"id": genie.id, "state": state}));
            assert_eq!(listed.ok()["deliveries"], json!([]));
        }
        assert_left_over(app, "deliveries");

        // The old deliveries are made due, and a new webhook is triggered behind them. Once the new
        // webhook has been called, the delivery worker must have skipped the old deliveries.
        app.db.sql("UPDATE deliveries SET next_attempt_at = now()");
        let _new = subscribe(owner, genie);
        sweep(app);

        assert_eq!(self.receiver.received().len(), 1);
        assert_eq!((app.db.count("webhooks"), app.db.count("deliveries")), (1, 1));
    }
}

#[test]
fn a_deleted_webhook_is_gone_at_once_and_its_backlog_is_never_sent() {
    let app = start();
    let genie = app.genie();
    let backlog = Backlog::build(&app, &genie);

    genie.owner.call("delete-webhook", json!({"id": backlog.webhook})).ok();

    backlog.assert_gone_and_then_swept(&app, &genie.owner, &genie);
}

#[test]
fn a_transfer_ends_the_earlier_owners_webhooks_and_passes_at_once_and_nothing_else() {
    let app = start();
    let (genie, heir) = (app.genie(), app.person("heir"));
    let visitors = app.visitor().enter(&genie.grant(json!({})).token);
    let (owners, backlog) = (genie.pass_for(&genie.owner), Backlog::build(&app, &genie));
    let transfer_to = |owner: &Person| {
        app.service().call("save-genie", json!({"id": genie.id, "ownerId": owner.id})).ok();
    };

    transfer_to(&heir);

    assert_eq!(genie.check_pass(&owners), refused());
    backlog.assert_unknown(&genie.owner);
    backlog.assert_gone_and_then_swept(&app, &heir, &genie);
    assert_eq!(genie.check_pass(&visitors), allowed("grant", None));
    transfer_to(&genie.owner);
    assert_eq!(genie.check_pass(&owners), refused());
}
