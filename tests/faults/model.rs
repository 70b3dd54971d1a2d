//! A stand-in for a paid model with OpenAI's API, which remembers what each call cost.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::Duration;

use crate::support::{Canned, LONGEST_WAIT, StandIn, Value, eventually, json, text};

/// The model counts each prompt exactly as the guard estimates it, so that the guard's hold leaves
/// no slack that could hide overspending: 16 bytes, 27 for the JSON around them, and 64 for the
/// chat template.
pub const PROMPT_TOKENS: i64 = 16 + 27 + 64;
const WRITING_TIME: Duration = Duration::from_millis(80);

/// One request as the model got it. A request that isn't a chat has no tokens.
#[derive(Clone, Copy, Debug, Default)]
pub struct Arrival {
    /// The tokens that the request allowed the model to use, which the guard must have held.
    pub bound: i64,
    pub cost: i64,
}

pub struct Model {
    pub server: StandIn,
    is_trap_set: Arc<AtomicBool>,
}

/// Builds the body of the chat that begins at the logical time `start`. Its prompt gives that time,
/// and the number of tokens that the model writes unless `max_tokens` stops it.
pub fn chat(start: u64, length: i64, max_tokens: i64, stream: bool) -> Value {
    let message = json!({"role": "user", "content": format!("{start:012} {length:03}")});
    json!({"model": "small", "messages": [message], "max_tokens": max_tokens, "stream": stream})
}

impl Model {
    /// Starts the model. Only a chat that comes with `trapped_key` can be caught by [`Self::trap`].
    pub fn start(trapped_key: &'static str) -> Self {
        let is_trap_set = Arc::new(AtomicBool::new(false));
        let trap = is_trap_set.clone();
        let server = StandIn::start(move |request| {
            if request.body.is_empty() {
                return Canned::json(200, json!({"object": "model"}));
            }
            let is_caught =
                request.headers["authorization"].ends_with(trapped_key) && trap.swap(false, SeqCst);
            let delay = if is_caught { LONGEST_WAIT } else { WRITING_TIME };
            Canned { delay, ..answer(&request.json()) }
        });
        Self { server, is_trap_set }
    }

    /// Waits for the next chat with the trapped key, and leaves it unanswered.
    pub fn trap(&self) {
        self.is_trap_set.store(true, SeqCst);
        eventually("a chat at the model", || (!self.is_trap_set.load(SeqCst)).then_some(()));
    }

    /// Lists the requests that reached the model, by the logical time at which their call began.
    pub fn arrivals(&self) -> HashMap<u64, Vec<Arrival>> {
        let mut arrivals = HashMap::<_, Vec<_>>::new();
        for request in self.server.received() {
            let (start, arrival) = match request.path.strip_prefix("/v1/models/") {
                Some(start) => (start.parse().unwrap(), Arrival::default()),
                None => read_chat(&request.json()),
            };
            arrivals.entry(start).or_default().push(arrival);
        }
        arrivals
    }
}

fn read_chat(body: &Value) -> (u64, Arrival) {
    let prompt = text(&body["messages"][0]["content"]);
    let (start, length) = prompt.split_once(' ').unwrap();
    let bound = PROMPT_TOKENS + body["max_tokens"].as_i64().unwrap();
    let cost = bound.min(PROMPT_TOKENS + length.parse::<i64>().unwrap());
    (start.parse().unwrap(), Arrival { bound, cost })
}

fn answer(body: &Value) -> Canned {
    let written = read_chat(body).1.cost - PROMPT_TOKENS;
    let usage = json!({"prompt_tokens": PROMPT_TOKENS, "completion_tokens": written});
    let words = json!({"content": "word ".repeat(written.try_into().unwrap())});
    if body["stream"] == false {
        return Canned::json(200, json!({"choices": [{"message": words}], "usage": usage}));
    }
    let mut events = format!("data: {}\n\n", json!({"choices": [{"delta": words}]}));
    if body["stream_options"]["include_usage"] == true {
        events += &format!("data: {}\n\n", json!({"choices": [], "usage": usage}));
    }
    let headers = vec![("content-type", "text/event-stream".to_owned())];
    Canned { status: 200, headers, body: events + "data: [DONE]\n\n", ..Canned::default() }
}
