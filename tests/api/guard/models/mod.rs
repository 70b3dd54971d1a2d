//! Tests the guard before a model's API, which each test plays by hand.

mod bounds;
mod metering;
mod paid;
mod stored;

use super::*;

const CHAT: &str = "/v1/chat/completions";
const EVENTS: [&str; 2] = ["Content-Type: text/event-stream", "Transfer-Encoding: chunked"];

/// A call that has reached the model, and waits for its answer.
struct Call {
    guest: Wire,
    model: Wire,
    head: Head,
    /// The body as the model got it.
    text: String,
    body: Value,
}

fn hello() -> Value {
    json!({"model": "small", "messages": [{"role": "user", "content": "Hello"}]})
}

fn with(mut body: Value, more: Value) -> Value {
    body.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    body
}

/// Starts a guard before an API of this `kind`, for a Genie with a daily limit in tokens.
fn metered(kind: &str, limit: u64, flags: &[&str]) -> Guarded {
    let guarded = Guarded::start(&[&["--app", kind], flags].concat());
    guarded.genie.call("save-genie", json!({"unit": "tokens", "visitor_daily_limit": limit})).ok();
    guarded
}

impl Guarded {
    #[track_caller]
    fn call(&self, path: &str, body: impl ToString) -> Call {
        self.call_as(&self.by_header(), path, body)
    }

    #[track_caller]
    fn call_as(&self, pass: &str, path: &str, body: impl ToString) -> Call {
        let guest = self.post(path, pass, &body.to_string());
        let mut model = self.upstream.accept();
        let head = model.head();
        let text = model.body(&head);
        Call { guest, model, head, body: serde_json::from_str(&text).unwrap(), text }
    }

    /// Makes a call that must not reach the model, and returns the guard's answer.
    #[track_caller]
    fn refused(&self, path: &str, body: impl ToString) -> Reply {
        let reply = self.guard.visitor().bearer(&self.pass).send("POST", path, body.to_string());
        assert!(self.upstream.is_untouched(), "{} reached the model", body.to_string());
        reply
    }
}

impl Call {
    /// Has the model answer, and returns the head and the body that the guest gets.
    #[track_caller]
    fn answer(mut self, status: u16, body: Value) -> (Head, String) {
        self.model.answer_with(status, &[], &body.to_string());
        let head = self.guest.head();
        let body = self.guest.body(&head);
        (head, body)
    }

    /// Has the model stream `chunks` to their end, and returns what the guest gets.
    #[track_caller]
    fn stream(mut self, chunks: &[String]) -> String {
        self.model.answer(200, &EVENTS);
        chunks.iter().map(String::as_str).chain([""]).for_each(|it| self.model.send_chunk(it));
        let head = self.guest.head();
        self.guest.body(&head)
    }
}

/// Returns the message of a refusal that must be a limit's.
#[track_caller]
fn over_limit(refusal: &Reply) -> String {
    text(&refusal.with_status(429)["error"]["message"])
}

fn event(data: Value) -> String {
    format!("data: {data}\n\n")
}

fn word(content: &str) -> String {
    event(json!({"choices": [{"delta": {"content": content}}]}))
}

fn usage(prompt: u64, output: u64) -> Value {
    json!({"usage": {"prompt_tokens": prompt, "completion_tokens": output}})
}
