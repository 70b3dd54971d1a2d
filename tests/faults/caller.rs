//! Calls as a careful client does, and records how each call ended.

use std::thread::sleep;
use std::time::{Duration, Instant};

use rand::RngExt;
use rand::rngs::StdRng;

use crate::deployment::Addresses;
use crate::history::{Answer, Call, Operation, Recorder};
use crate::support::{PATIENCE, SERVICE_KEY, Value, block_on, new_id};

const RETRY_PAUSE: Duration = Duration::from_millis(40);

#[derive(Clone, Copy)]
pub enum Who<'a> {
    Visitor,
    Service,
    Profile(&'a str),
}

pub struct Plan<'a> {
    pub operation: Operation,
    pub subject: &'a str,
    pub who: Who<'a>,
    pub body: Value,
    /// Whether to send an `Idempotency-Key` and retry, or else to try only once.
    pub persists: bool,
}

pub struct Caller<'a> {
    http: reqwest::Client,
    addresses: Addresses,
    recorder: &'a Recorder,
}

impl<'a> Caller<'a> {
    pub fn new(addresses: Addresses, recorder: &'a Recorder) -> Self {
        let http = reqwest::Client::builder().no_proxy().timeout(PATIENCE).tls_certs_only([]);
        Self { http: http.build().unwrap(), addresses, recorder }
    }

    /// Gives the body if the answer is yes.
    pub fn call(&self, plan: &Plan, dice: &mut StdRng) -> Option<Value> {
        let (key, first_instance) = (plan.persists.then(new_id), dice.random_range(0..2));
        let give_up = Instant::now() + PATIENCE;
        let (mut attempts, mut slowest_attempt) = (0, Duration::ZERO);
        let (start, end, reply) = loop {
            let (start, began) = (self.recorder.tick(), Instant::now());
            let reply = self.attempt(plan, key.as_deref(), (first_instance + attempts) % 2);
            let end = self.recorder.tick();
            attempts += 1;
            slowest_attempt = slowest_attempt.max(began.elapsed());
            if reply.is_some() || !plan.persists || Instant::now() > give_up {
                break (start, end, reply);
            }
            sleep(RETRY_PAUSE);
        };

        let answer = reply.as_ref().map_or(Answer::Unknown, |(status, body)| judge(*status, body));
        let body = reply.filter(|_| answer == Answer::Yes).map(|(_, body)| body);
        self.recorder.record(Call {
            operation: plan.operation,
            subject: plan.subject.to_owned(),
            limit: plan.body["max_uses"].as_u64().unwrap_or(0).try_into().unwrap(),
            pass: body.as_ref().and_then(|body| body["pass"].as_str()).map(str::to_owned),
            answer,
            start,
            end,
            attempts,
            slowest_attempt,
        });
        body
    }

    /// `None` for what may be retried: 429, 500 or a broken connection.
    fn attempt(&self, plan: &Plan, key: Option<&str>, instance: usize) -> Option<(u16, Value)> {
        let url = format!("{}/genie-access", self.addresses.lock().unwrap()[instance]);
        let mut request = self.http.post(url).json(&plan.body);
        request = match plan.who {
            Who::Visitor => request,
            Who::Service => request.bearer_auth(SERVICE_KEY),
            Who::Profile(id) => request.bearer_auth(SERVICE_KEY).header("x-user-id", id),
        };
        if let Some(key) = key {
            request = request.header("idempotency-key", key);
        }
        block_on(async {
            let response = request.send().await.ok()?;
            let status = response.status().as_u16();
            let body = response.json().await.ok()?;
            (status != 429 && status != 500).then_some((status, body))
        })
    }
}

fn judge(status: u16, body: &Value) -> Answer {
    match status {
        200 if body["allowed"] == false => Answer::No,
        200 | 201 => Answer::Yes,
        403 if body["error"]["code"] == "GENIE_PRIVATE" => Answer::No,
        _ => Answer::Unexpected(body.to_string()),
    }
}
