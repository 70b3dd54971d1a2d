//! Tells a Gradio app's chat messages from its other events, which go to the same paths.

use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::value::RawValue;

use super::json::{self, Object};

/// The part of a Gradio app's `/config` that describes its functions.
#[derive(Deserialize)]
pub struct Config {
    dependencies: Vec<Function>,
}

#[derive(Deserialize)]
struct Function {
    id: u64,
    #[serde(default)]
    api_name: serde_json::Value,
    /// Whether Gradio queues this function. It queues the app's own functions, such as the one that
    /// answers a chat, but not its built-in updates of the page.
    queue: Option<bool>,
    /// The page components and kinds of event, such as `submit` or `like`, that run this function.
    targets: Vec<(IgnoredAny, String)>,
}

/// A request to run one of a Gradio app's functions.
pub struct Event {
    function: Option<u64>,
    /// Whether the request passes any inputs to the function. Gradio runs a function only with all
    /// of its inputs, so a request without any can't be a chat message.
    pub has_inputs: bool,
    /// Whether the request claims to be a thumbs-up or thumbs-down. A guest can forge that claim,
    /// so it is checked against the app's config.
    pub claims_to_be_a_like: bool,
}

impl Event {
    /// Parses a request's body. Returns `None` if it isn't JSON, or if it repeats or misspells a
    /// field, as Gradio might then read it differently.
    pub fn read(body: &[u8]) -> Option<Self> {
        let fields = Object::read(body).ok()?;
        let whole: &RawValue = serde_json::from_slice(body).ok()?;
        let is_plain = |name| json::sole_text(whole, name).is_ok();
        let is_lower_case =
            fields.fields().all(|(name, _)| name == name.to_lowercase() && name.is_ascii());
        (is_lower_case && is_plain("fn_index") && is_plain("data")).then_some(Self {
            function: fields.get("fn_index", "a number").ok()?,
            has_inputs: fields.raw("data").is_none_or(|data| data.get() != "[]"),
            claims_to_be_a_like: fields
                .object("event_data")
                .is_ok_and(|it| it.raw("liked").is_some()),
        })
    }
}

impl Config {
    /// Whether `event` runs a queued function other than the handler of a thumbs-up. `api_name` is
    /// the end of the request's path, which names the function if the event doesn't.
    pub fn is_message(&self, event: &Event, api_name: &str) -> bool {
        let is_run = |function: &&Function| match event.function {
            Some(id) => function.id == id,
            None => function.api_name == api_name,
        };
        self.dependencies.iter().find(is_run).is_none_or(|Function { queue, targets, .. }| {
            let is_like = !targets.is_empty() && targets.iter().all(|(_, kind)| kind == "like");
            *queue != Some(false) && !is_like
        })
    }
}
