//! The heavy workload of the owner with very many rows. It gives links thousands of admissions
//! (recorded entries), and then revokes those links in every possible way.

use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::sleep;
use std::time::Duration;

use rand::RngExt;
use rand::rngs::StdRng;

use super::Large;
use crate::history::BULK;
use crate::history::Operation::{self, *};
use crate::support::{PAST, Value, json, new_id, rows, text};

const INVITED_AT_ONCE: usize = 200;
const WEBHOOKS: usize = 2;
/// The large owner pauses this long between heavy steps, which bounds how much a run writes.
const REST: Duration = Duration::from_millis(400);

/// A link with very many admissions, and the bodies of a `redeem` and a `check` that use it.
pub struct Filled {
    subject: String,
    id: i64,
    redeem: Value,
    check: Value,
}

fn new_subject() -> String {
    format!("{BULK}{}", new_id())
}

impl Large<'_> {
    /// Creates a Genie, runs the bulk workload on it, and deletes it. Returns `None` early if the
    /// run ends, or if a call is never answered.
    pub fn round(&self, done: &AtomicBool, dice: &mut StdRng) -> Option<()> {
        let rest = || {
            sleep(REST);
            (!done.load(Ordering::Relaxed)).then_some(())
        };
        self.seeder.make_room(&self.account.profile);
        let make = json!({"action": "save-genie", "name": "Large"});
        let genie = &text(&self.call(Prepare, &new_subject(), make, dice)?["genie"]["id"]);
        self.add_webhooks(genie, dice)?;

        let link = self.filled_link(genie, dice)?;
        self.end(Revoke, &link, json!({"action": "delete", "id": link.id}), dice)?;
        rest()?;
        self.lapse_and_renew(genie, dice)?;
        rest()?;
        let link = self.filled_link(genie, dice)?;
        self.invite_many(genie, dice)?;
        self.end(DeleteGenie, &link, json!({"action": "delete-genie", "id": genie}), dice)?;
        rest()
    }

    /// Makes one `redeem` or `check` call on a recently seeded link, which may be revoked before or
    /// during the call.
    pub fn visit(&self, dice: &mut StdRng) -> Option<()> {
        sleep(Duration::from_millis(40));
        let operation = [Redeem, KeylessRedeem, Check][dice.random_range(0..3)];
        let targets = if operation == Check { &self.checkable } else { &self.redeemable };
        let (subject, body) = targets.pick(dice)?;
        self.as_visitor(operation, &subject, body, dice).map(drop)
    }

    pub(super) fn add_webhooks(&self, genie: &str, dice: &mut StdRng) -> Option<()> {
        let add = json!({"action": "create-webhook", "id": genie, "url": self.silent.url});
        (0..WEBHOOKS).try_for_each(|_| self.call(Prepare, BULK, add.clone(), dice).map(drop))
    }

    pub(super) fn filled_link(&self, genie: &str, dice: &mut StdRng) -> Option<Filled> {
        let label = new_subject();
        let create = json!({"action": "create", "id": genie, "label": label});
        let grant = &self.call(Create, &label, create, dice)?["grant"];
        Some(self.fill(label, grant, dice))
    }

    fn fill(&self, subject: String, grant: &Value, dice: &mut StdRng) -> Filled {
        let id = grant["id"].as_i64().unwrap();
        let pass = self.seeder.fill(id, &subject);
        let redeem = json!({"action": "redeem", "token": grant["token"]});
        let check = json!({"action": "check", "id": grant["agent_id"], "pass": pass});
        self.redeemable.add(&subject, redeem.clone());
        self.checkable.add(&subject, check.clone());
        let link = Filled { subject, id, redeem, check };
        self.try_to_enter(&link, dice);
        link
    }

    /// Invites an address again after its access has expired. The checker tracks only the first
    /// invitation, whose token and passes must stay invalid after the second.
    fn lapse_and_renew(&self, genie: &str, dice: &mut StdRng) -> Option<()> {
        let email = format!("{}@example.com", new_subject());
        let invite = json!({"action": "invite", "id": genie, "emails": [email]});
        self.call(Prepare, &email, invite.clone(), dice)?;
        let list = json!({"action": "list", "id": genie, "personal": true});
        let grant = rows(&self.call(Prepare, &email, list, dice)?["grants"]).pop()?;
        let link = self.fill(email, &grant, dice);
        let lapse = json!({"action": "update", "id": link.id, "expires_at": PAST});
        self.end(Revoke, &link, lapse, dice)?;
        self.end(Renew, &link, invite, dice)
    }

    fn invite_many(&self, genie: &str, dice: &mut StdRng) -> Option<()> {
        let batch = new_subject();
        let emails: Vec<_> =
            (0..INVITED_AT_ONCE).map(|number| format!("{batch}-{number}@example.com")).collect();
        let invite = json!({"action": "invite", "id": genie, "emails": emails});
        self.call(InviteMany, &batch, invite, dice).map(drop)
    }

    /// Revokes a link with the API call in `body`, and immediately tries to enter by that link,
    /// while its rows may still await background deletion.
    fn end(&self, how: Operation, link: &Filled, body: Value, dice: &mut StdRng) -> Option<()> {
        self.call(how, &link.subject, body, dice)?;
        self.try_to_enter(link, dice);
        Some(())
    }

    fn try_to_enter(&self, link: &Filled, dice: &mut StdRng) {
        self.as_visitor(Check, &link.subject, link.check.clone(), dice);
        self.as_visitor(Redeem, &link.subject, link.redeem.clone(), dice);
    }
}
