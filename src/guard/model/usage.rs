//! Reads from a model's answer how many tokens it used, or estimates that if the answer doesn't
//! say.

use std::time::Duration;

use serde_json::Value;

use super::figures::Figures;

/// A model may write tokens that it never sends, as when it reasons. So a usage estimate assumes
/// that the model wrote this many tokens a second during each gap in its output longer than
/// `PAUSE`.
const UNSEEN_TOKENS_A_SECOND: f64 = 200.0;
const PAUSE: Duration = Duration::from_secs(1);
/// The estimate for a stream that is cut short adds this many tokens, for output that the model had
/// written but not yet sent.
const TOKENS_UNDER_WAY: i64 = 32;
/// The fields that hold a model's output, in the answers of all the APIs.
const TEXT_FIELDS: [&str; 10] = [
    "content",
    "text",
    "delta",
    "response",
    "thinking",
    "reasoning",
    "reasoning_content",
    "refusal",
    "arguments",
    "partial_json",
];

/// The most tokens that a request to a model can use. An estimate of its usage never exceeds this.
#[derive(Clone, Copy, Default)]
pub struct Ceiling {
    pub prompt: i64,
    /// The most output tokens of all the request's completions together.
    pub output: i64,
    pub answers: i64,
    /// Whether all the request's completions are of the same prompt.
    pub has_one_prompt: bool,
    pub is_streamed: bool,
}

/// The kind of one line of a model's streamed response, which tells the proxy what to do with that
/// line.
#[derive(PartialEq)]
pub enum Piece {
    Ordinary,
    /// This line of a model's stream reports only token usage, so it is dropped unless the client
    /// asked for it.
    UsageOnly,
    /// This line of a model's stream is the last that a client reads, so the request's real cost is
    /// stored before the line is forwarded.
    Last,
}

#[derive(Default)]
pub struct UsageReader {
    ceiling: Ceiling,
    figures: Figures,
    /// llama.cpp reports the usage of each completion separately. This pair is the sum of those
    /// tokens and the number of reports so far.
    of_choices: (i64, i64),
    has_reported: bool,
    is_refusal: bool,
    output_bytes: i64,
    pauses: Duration,
    last_output_at: Duration,
    /// The id under which the provider stores this response, followed by the ids of its output
    /// items.
    pub ids: Vec<String>,
}

impl UsageReader {
    pub fn new(ceiling: Ceiling) -> Self {
        Self { ceiling, ..Self::default() }
    }

    /// Reads one line of a stream of server-sent events or of JSON lines. `elapsed` is the time
    /// from sending the request to receiving this line.
    pub fn read_line(&mut self, line: &[u8], elapsed: Duration) -> Piece {
        let data = line.strip_prefix(b"data:").unwrap_or(line).trim_ascii();
        match data {
            b"[DONE]" => Piece::Last,
            [b'{', ..] => self.read_json(data, elapsed),
            _ => Piece::Ordinary,
        }
    }

    /// Reads a whole answer, or one event of a stream.
    pub fn read_json(&mut self, json: &[u8], elapsed: Duration) -> Piece {
        match serde_json::from_slice(json) {
            Ok(Value::Array(choices)) => {
                for choice in &choices {
                    self.read_event(choice, elapsed);
                }
                Piece::Ordinary
            }
            Ok(event) => self.read_event(&event, elapsed),
            Err(_) => {
                self.note_output(json.len(), elapsed);
                Piece::Ordinary
            }
        }
    }

    /// Reads the usage from the end of a list of embeddings that was too long to keep.
    pub fn read_tail(&mut self, tail: &[u8]) {
        for (name, is_object) in [("usage", true), ("prompt_eval_count", false)] {
            let label = format!("\"{name}\":");
            let start = memchr::memmem::rfind(tail, label.as_bytes()).map(|at| at + label.len());
            let rest = start.and_then(|start| tail.get(start..)).unwrap_or_default();
            if let Some(Ok(value)) = serde_json::Deserializer::from_slice(rest).into_iter().next() {
                let report = if is_object { value } else { serde_json::json!({ name: value }) };
                self.has_reported |= self.figures.update(&report);
            }
        }
    }

    pub fn note_output(&mut self, bytes: usize, elapsed: Duration) {
        if bytes > 0 {
            self.pauses += self.pause_until(elapsed);
            self.last_output_at = elapsed;
            self.output_bytes += bytes as i64;
        }
    }

    /// Returns the prompt's tokens as the model's server counted them, if it reported the usage of
    /// the whole request.
    pub fn prompt_tokens(&self) -> Option<i64> {
        self.has_reported.then(|| self.figures.prompt())
    }

    /// Returns the tokens that a finished response used: the count that the model's server
    /// reported, or 0 if it reported only an error, or else an estimate.
    pub fn used(&self, elapsed: Duration) -> i64 {
        match self.of_choices {
            _ if self.has_reported => self.figures.sum(),
            (sum, reports) if reports > 0 && reports >= self.ceiling.answers => sum,
            _ if self.is_refusal => 0,
            _ => self.estimate(0, elapsed),
        }
    }

    /// Estimates, on the high side, the tokens used by a response that was cut short.
    pub fn used_so_far(&self, elapsed: Duration) -> i64 {
        let Ceiling { output, answers, is_streamed, .. } = self.ceiling;
        // A response that isn't streamed is charged for the most output that it could have, because
        // the server may finish generating it before noticing that the client has gone.
        self.estimate(if is_streamed { TOKENS_UNDER_WAY * answers } else { output }, elapsed)
    }

    fn estimate(&self, margin: i64, elapsed: Duration) -> i64 {
        let Ceiling { prompt, output, answers, .. } = self.ceiling;
        let pauses = (self.pauses + self.pause_until(elapsed)).as_secs_f64();
        let unseen = (pauses * UNSEEN_TOKENS_A_SECOND * answers as f64) as i64;
        let estimate = prompt + output.min(unseen.saturating_add(self.output_bytes + margin));
        estimate.max(self.figures.sum()).max(self.of_choices.0)
    }

    fn pause_until(&self, elapsed: Duration) -> Duration {
        Some(elapsed.saturating_sub(self.last_output_at))
            .filter(|it| *it > PAUSE)
            .unwrap_or_default()
    }

    fn read_event(&mut self, event: &Value, elapsed: Duration) -> Piece {
        let kind = event.get("type").and_then(Value::as_str).unwrap_or_default();
        let is_true = |name| event.get(name) == Some(&Value::Bool(true));
        let inner = |name| event.get(name).filter(|inner: &&Value| inner.get("usage").is_some());
        let answer = inner("response").or(inner("message")).unwrap_or(event);
        // Ollama's and llama.cpp's native APIs have no `usage` object. They report token counts in
        // top-level fields of the last event.
        let is_last_of_own_api =
            is_true("done") || is_true("stop") || event.get("embeddings").is_some();
        let report = answer.get("usage").or(is_last_of_own_api.then_some(event));
        if let Some(report) = report {
            self.take_report(report, event.get("timings").is_some(), kind == "message_start");
        }
        // Ollama reports no usage for a request that only loads a model, and such a request uses no
        // tokens.
        self.has_reported |= event.get("done_reason").is_some_and(|reason| reason == "load");
        if answer.get("object").is_some_and(|object| object == "response") {
            let items = answer.get("output").and_then(Value::as_array).into_iter().flatten();
            let ids = [answer].into_iter().chain(items).filter_map(|it| it.get("id")?.as_str());
            self.ids = ids.map(str::to_owned).collect();
        }
        // Only the `delta` events of OpenAI's Responses API are counted, as its other events repeat
        // the same text.
        if !kind.starts_with("response.") || kind.ends_with(".delta") {
            self.note_output(text_bytes(event, false), elapsed);
        }
        self.is_refusal =
            self.output_bytes == 0 && event.get("error").is_some_and(|it| !it.is_null());

        let has_no_choices = event.get("choices").is_none_or(|it| it.get(0).is_none());
        match kind {
            "message_stop" | "response.completed" | "response.incomplete" | "response.failed" => {
                Piece::Last
            }
            _ if is_true("done") => Piece::Last,
            "" if has_no_choices && event.get("usage").is_some_and(Value::is_object) => {
                Piece::UsageOnly
            }
            _ => Piece::Ordinary,
        }
    }

    fn take_report(&mut self, report: &Value, is_from_llama_cpp: bool, is_provisional: bool) {
        if is_from_llama_cpp && self.ceiling.answers > 1 {
            let mut of_choice = Figures::default();
            self.of_choices.1 += i64::from(of_choice.update(report));
            self.of_choices.0 += of_choice.sum();
            if self.ceiling.has_one_prompt && of_choice.prompt() > 0 {
                self.ceiling.prompt = of_choice.prompt().saturating_mul(self.ceiling.answers);
            }
        } else {
            self.has_reported |= self.figures.update(report) && !is_provisional;
            // Anthropic and llama.cpp report the prompt's exact token count in a stream's first
            // event, so it replaces our estimate. Ollama's count there is only a guess, and Ollama
            // is recognized by the missing `cache_read_input_tokens`.
            if is_provisional && report.get("cache_read_input_tokens").is_some() {
                self.ceiling.prompt = self.figures.prompt();
            }
        }
    }
}

/// Sums the lengths of the model's output texts in `value`. `is_text` says whether `value` is in
/// one of the `TEXT_FIELDS`.
fn text_bytes(value: &Value, is_text: bool) -> usize {
    match value {
        Value::String(text) if is_text => text.len(),
        Value::Array(items) => items.iter().map(|item| text_bytes(item, is_text)).sum(),
        Value::Object(fields) => fields
            .iter()
            .map(|(name, value)| match value {
                // Ollama and Anthropic give a tool call's arguments as an object.
                Value::Object(_) if name == "arguments" || name == "input" => {
                    value.to_string().len()
                }
                _ => text_bytes(value, TEXT_FIELDS.contains(&name.as_str())),
            })
            .sum(),
        _ => 0,
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use serde_json::json;

    use super::*;

    proptest! {
        #![proptest_config(crate::domain::seeded())]

        #[test]
        fn a_cut_stream_costs_at_least_its_chunks_and_at_most_its_ceiling_whatever_it_says(
            words in prop::collection::vec("(\\PC{1,6}|\"usage\":\\{\"total_tokens\":1\\})", 0..40),
            millis in 0..9000_u64,
        ) {
            let mut reader = UsageReader::new(Ceiling { prompt: 70, output: 40, answers: 1, has_one_prompt: true, is_streamed: true });
            let elapsed = Duration::from_millis(millis);
            for word in &words {
                let chunk = json!({"choices": [{"delta": {"content": word}}], "usage": null});
                let line = format!("data: {chunk}\n");
                prop_assert!(reader.read_line(line.as_bytes(), elapsed) == Piece::Ordinary);
            }
            for used in [reader.used(elapsed), reader.used_so_far(elapsed)] {
                prop_assert!((70 + words.len() as i64..=110).contains(&used));
            }
        }
    }
}
