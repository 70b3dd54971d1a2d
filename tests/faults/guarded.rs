//! The workload for the guards: each round gives a new visitor a link with an allowance of tokens.
//! The visitor calls the model through both guards, before and after the link is deleted.

use std::time::Instant;

use rand::RngExt;
use rand::rngs::StdRng;

use crate::caller::{Caller, Plan, Who};
use crate::deployment::{Addresses, Deployment, KILLED_GUARD};
use crate::history::Operation::{self, *};
use crate::history::{Answer, Call, Failure, GUARDED, METERED, metered_subject};
use crate::metered::at_once;
use crate::model;
use crate::support::{Value, block_on, json, new_id};
use crate::terms::{LEAST_OUTPUT, NO_ACCESS, TOKENS};

/// A visitor makes at most this many bursts of calls before their link is deleted. Many stop
/// sooner, so that links are also deleted with tokens left.
const MOST_BURSTS: usize = 6;

pub struct Guarded<'a> {
    caller: Caller<'a>,
    guards: Addresses,
    genie: String,
    owner: String,
}

impl<'a> Guarded<'a> {
    pub fn new(deployment: &Deployment, caller: Caller<'a>) -> Self {
        let (guards, genie) = (deployment.guard_addresses.clone(), &deployment.guarded);
        Self { caller, guards, genie: genie.id.clone(), owner: genie.owner.id.clone() }
    }

    pub fn round(&self, dice: &mut StdRng) -> Option<()> {
        let (user, owner) = (new_id(), Who::Profile(&self.owner));
        let email = format!("{METERED}{user}@example.com");
        let subject = &metered_subject(GUARDED, &email);
        let call = |operation, who, body, dice: &mut StdRng| {
            self.caller.call(&Plan { operation, subject, who, body, persists: true }, dice)
        };
        let profile = json!({"action": "save-profile", "userId": user, "email": email});
        call(Prepare, Who::Service, profile, dice)?;
        let create = json!({"action": "create", "id": self.genie, "label": subject,
                            "allowance": TOKENS.amount});
        let link = &call(Prepare, owner, create, dice)?["grant"];
        let redeem = json!({"action": "redeem", "token": link["token"]});
        let admitted = call(Redeem, Who::Profile(&user), redeem, dice)?;
        let pass = admitted["pass"].as_str()?;

        let step = |operation, dice: &mut StdRng| match operation {
            Revoke => call(Revoke, owner, json!({"action": "delete", "id": link["id"]}), dice),
            _ => self.ask(operation, subject, pass, dice),
        };
        for _ in 0..dice.random_range(1..=MOST_BURSTS) {
            let third = [Chat, StreamedChat, GetModel][dice.random_range(0..3)];
            if at_once([Chat, StreamedChat, third], dice, step).contains(&Some(json!(429))) {
                break;
            }
        }
        let chat = if dice.random() { Chat } else { StreamedChat };
        at_once([Revoke, chat], dice, step);
        // These calls follow the deletion with no pause, in which a stale verdict could expire.
        step(GetModel, dice);
        step(chat, dice).map(drop)
    }

    /// Sends one request through either guard, without a retry, and records it. Returns the status
    /// of the response, if all of it came.
    fn ask(
        &self,
        operation: Operation,
        subject: &str,
        pass: &str,
        dice: &mut StdRng,
    ) -> Option<Value> {
        let Caller { owner, http, recorder, .. } = &self.caller;
        let (guard, max_tokens) = (dice.random_range(0..2), dice.random_range(LEAST_OUTPUT..200));
        let url = self.guards.lock().unwrap()[guard].clone();
        let (start, first_day, began) =
            (recorder.tick(), recorder.calendar.today(), Instant::now());
        let chat =
            model::chat(start, dice.random_range(1..200), max_tokens, operation == StreamedChat);
        let request = match operation {
            GetModel => http.get(format!("{url}/v1/models/{start}")),
            _ => http.post(format!("{url}/v1/chat/completions")).json(&chat),
        };
        let reply = block_on(async {
            let response = request.bearer_auth(pass).send().await.ok()?;
            Some((response.status().as_u16(), response.text().await.ok()?))
        });
        let (end, status) = (recorder.tick(), reply.as_ref().map(|(status, _)| *status));
        let (answer, reason) = match reply {
            Some((200, _)) => (Answer::Yes, None),
            Some((401, _)) => (Answer::No, Some(NO_ACCESS)),
            Some((429, _)) => (Answer::No, Some(TOKENS.reason)),
            Some((500, _)) | None => (Answer::Unknown, None),
            Some((_, body)) => (Answer::Unexpected(body), None),
        };
        let failure = (answer == Answer::Unknown).then_some(Failure { status, ticks: start..end });
        recorder.record(Call {
            owner: *owner,
            operation,
            subject: subject.to_owned(),
            limit: 0,
            amount: 0,
            hold: None,
            reason: reason.map(str::to_owned),
            days: first_day..=recorder.calendar.today(),
            pass: None,
            is_at_killed_guard: guard == KILLED_GUARD,
            answer,
            start,
            end,
            attempts: 1,
            failures: Vec::from_iter(failure),
            slowest_attempt: began.elapsed(),
        });
        status.map(Value::from)
    }
}
