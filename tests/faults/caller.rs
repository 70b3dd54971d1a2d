//! Makes calls with retries, as a careful client does, and records how each call ended.

use std::thread::sleep;
use std::time::{Duration, Instant};

use rand::RngExt;
use rand::rngs::StdRng;

use crate::calendar::Day;
use crate::deployment::Addresses;
use crate::history::{Answer, BULK, Call, Failure, Operation, Pass, Recorder};
use crate::owner::Owner;
use crate::support::{LONGEST_WAIT, SERVICE_KEY, Value, block_on, json, new_id};

const RETRY_PAUSE: Duration = Duration::from_millis(40);
/// The large owner's clients wait this long before a retry. With the usual shorter pause, its many
/// refused clients would use up the CPU.
const LARGE_RETRY_PAUSE: Duration = Duration::from_millis(250);

#[derive(Clone, Copy)]
pub enum Who<'a> {
    Visitor,
    Service,
    /// The call is made with the service key, and this profile's id as `x-user-id`.
    Profile(&'a str),
    /// The call is made with this API key or JWT as its bearer token.
    Bearer(&'a str),
}

pub struct Plan<'a> {
    pub operation: Operation,
    pub subject: &'a str,
    pub who: Who<'a>,
    pub body: Value,
    /// If true, the call is retried, and has an `Idempotency-Key` unless it is a `KeylessSettle`. If
    /// false, it is tried only once.
    pub persists: bool,
}

pub struct Caller<'a> {
    pub owner: Owner,
    pub http: reqwest::Client,
    addresses: Addresses,
    pub recorder: &'a Recorder,
}

impl<'a> Caller<'a> {
    pub fn new(owner: Owner, addresses: Addresses, recorder: &'a Recorder) -> Self {
        let http = reqwest::Client::builder().no_proxy().timeout(LONGEST_WAIT).tls_certs_only([]);
        Self { owner, http: http.build().unwrap(), addresses, recorder }
    }

    /// Makes a call and records it. Returns the answer's body if the call succeeded and was
    /// allowed.
    pub fn call(&self, plan: &Plan, dice: &mut StdRng) -> Option<Value> {
        let key = (plan.persists && plan.operation != Operation::KeylessSettle).then(new_id);
        let (first_instance, first_day) = (dice.random_range(0..2), self.recorder.calendar.today());
        let give_up = Instant::now() + LONGEST_WAIT;
        let (mut attempts, mut slowest_attempt) = (0, Duration::ZERO);
        let mut failures = Vec::new();
        let (start, end, reply) = loop {
            let (start, began) = (self.recorder.tick(), Instant::now());
            let reply = self.attempt(
                (plan.who, &plan.body),
                key.as_deref(),
                (first_instance + attempts) % 2,
            );
            let end = self.recorder.tick();
            attempts += 1;
            slowest_attempt = slowest_attempt.max(began.elapsed());
            if let Err(status) = reply {
                failures.push(Failure { status, ticks: start..end });
            }
            if reply.is_ok() || !plan.persists || Instant::now() > give_up {
                break (start, end, reply.ok());
            }
            sleep(if self.owner == Owner::Large { LARGE_RETRY_PAUSE } else { RETRY_PAUSE });
        };

        let answer =
            reply.as_ref().map_or(Answer::Unknown, |(status, body)| judge(plan, *status, body));
        let last_day = if reply.is_some() { self.recorder.calendar.today() } else { Day::MAX };
        let told = |field| reply.as_ref().and_then(|(_, body)| body.get(field)?.as_str());
        let hold = plan.body["hold_id"].as_str().or(told("hold_id")).map(str::to_owned);
        let reason = told("reason").map(str::to_owned);
        let body = reply.filter(|_| answer == Answer::Yes).map(|(_, body)| body);
        self.recorder.record(Call {
            owner: self.owner,
            operation: plan.operation,
            subject: plan.subject.to_owned(),
            limit: plan.body.pointer("/grants/0").unwrap_or(&plan.body)["max_uses"]
                .as_u64()
                .unwrap_or(0)
                .try_into()
                .unwrap(),
            amount: plan.body["amount"].as_i64().unwrap_or(0),
            hold,
            reason,
            days: first_day..=last_day,
            pass: body.as_ref().and_then(|body| pass_in(plan, body)),
            is_at_killed_guard: false,
            answer,
            start,
            end,
            attempts,
            failures,
            slowest_attempt,
        });
        body
    }

    /// Sends a call once. An `Err` means that the call may be retried, and holds the HTTP status
    /// (429 or 500), or `None` if the connection broke.
    pub fn attempt(
        &self,
        (who, body): (Who, &Value),
        key: Option<&str>,
        instance: usize,
    ) -> Result<(u16, Value), Option<u16>> {
        let url = format!("{}/genie-access", self.addresses.lock().unwrap()[instance]);
        let mut request = self.http.post(url).json(body);
        request = match who {
            Who::Visitor => request,
            Who::Service => request.bearer_auth(SERVICE_KEY),
            Who::Profile(id) => request.bearer_auth(SERVICE_KEY).header("x-user-id", id),
            Who::Bearer(credential) => request.bearer_auth(credential),
        };
        if let Some(key) = key {
            request = request.header("idempotency-key", key);
        }
        block_on(async {
            let response = request.send().await.map_err(|_| None)?;
            let status = response.status().as_u16();
            let body = response.json().await.map_err(|_| None)?;
            if matches!(status, 429 | 500) { Err(Some(status)) } else { Ok((status, body)) }
        })
    }
}

fn pass_in(plan: &Plan, answer: &Value) -> Option<Pass> {
    let (genie, secret) = match plan.operation {
        Operation::Check => (&plan.body["id"], &plan.body["pass"]),
        _ => (&answer["genie"]["id"], &answer["pass"]),
    };
    Some(Pass { genie: genie.as_str()?.to_owned(), secret: secret.as_str()?.to_owned() })
}

fn judge(plan: &Plan, status: u16, body: &Value) -> Answer {
    let may_find_no_genie = plan.subject.starts_with(BULK) && matches!(plan.who, Who::Visitor);
    let is_settle = plan.body["action"] == "settle";
    match status {
        200 if is_settle && body["amount"] != plan.body["amount"] => {
            Answer::Unexpected(body.to_string())
        }
        400 if is_settle && body["error"]["code"] == "VALIDATION_ERROR" => Answer::No,
        200 if body["allowed"] == false || body["genies"] == json!([]) => Answer::No,
        200 | 201 => Answer::Yes,
        403 if body["error"]["code"] == "GENIE_PRIVATE" => Answer::No,
        404 if may_find_no_genie && body["error"]["code"] == "AGENT_NOT_FOUND" => Answer::No,
        _ => Answer::Unexpected(body.to_string()),
    }
}
