//! Checks a guest's request to a language model, and rewrites its body so that it can't use more
//! tokens than were reserved for it.

use serde_json::Number;
use serde_json::value::to_raw_value;

use super::bounds::Bounds;
use super::endpoint::Endpoint;
use super::prompt::PromptSize;
use super::{features, stored};
use crate::domain::error::{Error, Result};
use crate::guard::json::{self, Object};

/// These are all the fields that limit the length of a model's output on some server. Servers
/// differ in which one wins, so each that is present gets the same value.
const OUTPUT_FIELDS: [&str; 5] =
    ["max_tokens", "max_completion_tokens", "max_output_tokens", "max_new_tokens", "n_predict"];
/// These fields ask a model for several completions of each prompt.
const CHOICE_FIELDS: [&str; 3] = ["n", "n_cmpl", "best_of"];
/// A number in a request's body, such as `n` or `max_tokens`, is capped at this value, so that
/// multiplying such numbers can't overflow.
const MAX_COUNT: f64 = 1e9;
const MAX_MODEL_NAME_BYTES: usize = 1024;

/// These fields are removed from a guest's request. They could keep a model loaded or unload it,
/// show its system prompt, name other models to fall back on, or omit the response's token usage.
const DROPPED_FIELDS: [&str; 5] =
    ["keep_alive", "_debug_render_only", "models", "fallbacks", "response_fields"];
/// Guests may set only these of Ollama's `options`. The others, such as `num_ctx`, make Ollama load
/// the model again with other settings.
const SAMPLING_OPTIONS: [&str; 14] = [
    "num_keep",
    "seed",
    "num_predict",
    "top_k",
    "top_p",
    "min_p",
    "typical_p",
    "repeat_last_n",
    "temperature",
    "repeat_penalty",
    "presence_penalty",
    "frequency_penalty",
    "stop",
    "mirostat",
];

pub struct ModelCall<'a> {
    pub endpoint: Endpoint,
    pub model: String,
    pub answers: Answers,
    pub prompt: PromptSize,
    /// The most tokens that each completion may have: the lowest of what the guest asked for and
    /// `--max-output-tokens`. It is `None` if neither sets a limit.
    pub output_bound: Option<i64>,
    pub is_streamed: bool,
    /// The ids of the stored responses and items that the call continues from.
    pub references: Vec<String>,
    body: Object<'a>,
    has_added_max_tokens: bool,
}

/// The completions that one request asks a language model for: `choices` of them for each of its
/// `prompts`.
#[derive(Clone, Copy)]
pub struct Answers {
    pub prompts: i64,
    pub choices: i64,
}

impl Answers {
    pub fn of(endpoint: Endpoint, body: &Object) -> Result<Self> {
        let lists: &[&str] = match endpoint {
            Endpoint::Completions | Endpoint::LlamaCpp => &["prompt"],
            Endpoint::Embeddings => &["input", "content"],
            _ => &[],
        };
        let (mut prompts, mut choices) = (0, 1);
        for list in lists.iter().filter_map(|name| body.raw(name)) {
            // A list of numbers is one prompt given as token ids, so numbers aren't counted as
            // prompts.
            json::for_each_item(list, |item| {
                prompts += i64::from(item.get().starts_with(['"', '[', '{']));
                Ok(())
            })?;
        }
        for name in CHOICE_FIELDS {
            // llama.cpp can turn a negative number of completions into a large positive one, so a
            // value below 1 is refused.
            let too_few = || Error::invalid(format!("`{name}` must be at least 1."));
            if body.raw(name).is_some() {
                choices = choices.max(count(body, name)?.ok_or_else(too_few)?);
            }
        }
        if choices > 1 && matches!(endpoint, Endpoint::Responses | Endpoint::Messages) {
            return Err(Error::invalid("This API gives one answer to a call, so `n` must be 1."));
        }
        Ok(Self { prompts: prompts.max(1), choices })
    }

    pub fn total(self) -> i64 {
        self.prompts * self.choices
    }
}

impl<'a> ModelCall<'a> {
    pub fn read(endpoint: Endpoint, bytes: &'a [u8], bounds: &Bounds) -> Result<Self> {
        let mut body = Object::read(bytes)?;
        let model = check_model(endpoint, &mut body, bounds)?;
        features::refuse_unbounded(endpoint, &body)?;
        DROPPED_FIELDS.into_iter().for_each(|name| body.remove(name));
        let mut options = body.object("options")?;
        options.keep_only(&SAMPLING_OPTIONS);
        let mut asked = vec![bounds.max_output_tokens, count(&options, "num_predict")?];
        if body.raw("options").is_some() {
            body.set("options", to_raw_value(&options)?)?;
        }
        for name in OUTPUT_FIELDS {
            asked.push(count(&body, name)?);
        }
        let prompt = PromptSize::of(&body)?;
        if prompt.names_a_file {
            return Err(Error::forbidden("Guests may not use `file_id`. Send the file itself."));
        }
        Ok(Self {
            endpoint,
            model,
            answers: Answers::of(endpoint, &body)?,
            prompt,
            output_bound: asked.into_iter().flatten().min(),
            is_streamed: body
                .get("stream", "true or false")?
                .unwrap_or(endpoint == Endpoint::Ollama),
            references: if endpoint == Endpoint::Responses {
                stored::references(&body)?
            } else {
                Vec::new()
            },
            body,
            has_added_max_tokens: false,
        })
    }

    /// Limits each completion to `tokens`. The limit is set in the endpoint's usual field, and in
    /// any other field of the request that a server might prefer to it.
    pub fn bound_output(&mut self, tokens: i64) -> Result<()> {
        let Some(own_field) = self.endpoint.output_field() else { return Ok(()) };
        self.has_added_max_tokens =
            self.endpoint == Endpoint::Chat && self.body.raw("max_tokens").is_none();
        for name in OUTPUT_FIELDS {
            if name == own_field || self.body.raw(name).is_some() {
                self.body.set(name, tokens)?;
            } else {
                self.body.remove(name);
            }
        }
        if self.endpoint == Endpoint::Ollama
            || self.body.object("options")?.raw("num_predict").is_some()
        {
            self.set_inner("options", "num_predict", tokens)?;
        }
        // Anthropic refuses a request unless its `thinking.budget_tokens` is below its
        // `max_tokens`.
        let thinking = self.body.object("thinking").and_then(|it| count(&it, "budget_tokens"));
        if thinking.is_ok_and(|budget| budget >= Some(tokens)) {
            self.set_inner("thinking", "budget_tokens", tokens - 1)?;
        }
        Ok(())
    }

    /// Renames the `max_tokens` field to `max_completion_tokens`, which OpenAI's reasoning models
    /// require. Returns false and changes nothing unless `bound_output` added that field.
    pub fn use_max_completion_tokens(&mut self) -> Result<bool> {
        let bound = count(&self.body, "max_tokens")?;
        let Some(bound) = bound.filter(|_| std::mem::take(&mut self.has_added_max_tokens)) else {
            return Ok(false);
        };
        self.body.remove("max_tokens");
        self.body.set("max_completion_tokens", bound).and(Ok(true))
    }

    /// Makes a streamed response end with a chunk that reports its token usage. Returns true if the
    /// client didn't ask for that chunk, in which case the proxy must remove it from the response.
    pub fn ask_for_usage(&mut self) -> Result<bool> {
        if !self.is_streamed || !matches!(self.endpoint, Endpoint::Chat | Endpoint::Completions) {
            return Ok(false);
        }
        let asked = self.body.object("stream_options")?.get("include_usage", "true or false")?;
        self.body.set("stream", true)?;
        self.set_inner("stream_options", "include_usage", true).and(Ok(asked != Some(true)))
    }

    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        self.body.to_bytes()
    }

    fn set_inner(
        &mut self,
        outer: &'static str,
        name: &'static str,
        value: impl serde::Serialize,
    ) -> Result<()> {
        let mut inner = self.body.object(outer)?;
        inner.set(name, value)?;
        self.body.set(outer, to_raw_value(&inner)?)
    }
}

/// Reads a field that holds a count. It is `None` if the field is missing or below 1, as some
/// servers take 0 or -1 to mean "no limit".
fn count(object: &Object, name: &str) -> Result<Option<i64>> {
    let number = object.get::<Number>(name, "a number")?.and_then(|number| number.as_f64());
    Ok(number.filter(|&number| number >= 1.0).map(|number| number.min(MAX_COUNT).ceil() as i64))
}

/// Returns the model that a request names, and fails unless guests may use it. A request that names
/// none is given the first model of `--model`.
fn check_model(endpoint: Endpoint, body: &mut Object, bounds: &Bounds) -> Result<String> {
    let named = |field| Ok(body.get::<String>(field, "text")?.filter(|name| !name.is_empty()));
    let mut model = named("model")?;
    if endpoint == Endpoint::Show {
        model = model.map_or_else(|| named("name"), |model| Ok::<_, Error>(Some(model)))?;
        body.keep_only(&[]);
    }
    if model.as_ref().is_some_and(|name| name.len() > MAX_MODEL_NAME_BYTES) {
        return Err(Error::invalid("`model` is too long to be a model's name."));
    }
    let Some(model) = model.or_else(|| bounds.models.first().cloned()) else {
        return Ok(String::new());
    };
    bounds.require(&model)?;
    body.set("model", &model).and(Ok(model))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use serde_json::Value;

    use super::*;

    proptest! {
        #![proptest_config(crate::domain::seeded())]

        #[test]
        fn no_field_that_a_server_might_read_exceeds_the_bound(
            fields in prop::collection::vec(
                ("(max_tokens|MAX_TOKENS|max_toKens|n_predict|max_completion_tokens)", "(-1|0|7|1e9|99\\.5|null)"),
                0..5,
            )
        ) {
            let fields = fields.iter().map(|(name, value)| format!("\"{name}\":{value}"));
            let body = format!("{{{}}}", fields.collect::<Vec<_>>().join(","));
            let bounds = Bounds { models: Vec::new(), max_output_tokens: Some(50) };
            let mut call = ModelCall::read(Endpoint::Chat, body.as_bytes(), &bounds).unwrap();

            call.bound_output(call.output_bound.unwrap()).unwrap();

            let sent: Value = serde_json::from_slice(&call.to_bytes().unwrap()).unwrap();
            prop_assert!(sent["max_tokens"] == 7 || sent["max_tokens"] == 50);
            prop_assert!(sent.as_object().unwrap().values().all(|value| *value == sent["max_tokens"]));
        }
    }
}
