//! Reads the token counts that a model's server reports, whose field names differ from API to API.

use serde_json::Value;

/// A token count that a server reports is capped at this value, so that adding counts can't
/// overflow.
const MAX_FIGURE: i64 = 1_000_000_000_000;

/// The latest token counts that a model's server has reported for one request. Each kind has its
/// own field, because Anthropic reports input, cached and output tokens in separate events.
#[derive(Default)]
pub struct Figures {
    input: i64,
    cache_read: i64,
    cache_creation: i64,
    output: i64,
    total: i64,
}

impl Figures {
    /// Updates the token counts from a server's usage `report`, and returns whether the report had
    /// any.
    pub fn update(&mut self, report: &Value) -> bool {
        let mut has_any = false;
        let mut take = |figure: &mut i64, names: &[&str]| {
            let found =
                names.iter().find_map(|name| report.get(name)?.as_i64().filter(|it| *it > 0));
            has_any |= found.is_some();
            *figure = found.unwrap_or(*figure).min(MAX_FIGURE);
        };
        take(
            &mut self.input,
            &["prompt_tokens", "input_tokens", "prompt_eval_count", "tokens_evaluated"],
        );
        take(
            &mut self.output,
            &["completion_tokens", "output_tokens", "eval_count", "tokens_predicted"],
        );
        take(&mut self.total, &["total_tokens"]);
        // OpenAI's `prompt_tokens` already includes cached tokens, so they must not be added again.
        if report.get("prompt_tokens").is_none() {
            take(&mut self.cache_read, &["cache_read_input_tokens"]);
            take(&mut self.cache_creation, &["cache_creation_input_tokens"]);
        }
        has_any
    }

    pub fn prompt(&self) -> i64 {
        self.input + self.cache_read + self.cache_creation
    }

    /// Returns all tokens used. The reported total is preferred if it is larger, as some providers
    /// count reasoning tokens only there.
    pub fn sum(&self) -> i64 {
        self.total.max(self.prompt() + self.output)
    }
}
