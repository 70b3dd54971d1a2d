//! Builds the error for a request that would exceed a usage limit, in the format that the visitor's
//! kind of client can display.

use hyper::Response;
use hyper::body::Bytes;
use hyper::header::{self, HeaderValue};
use serde_json::json;

use super::answers;
use super::headers::SHOULD_RETRY;
use crate::domain::budget::{Period, Unit};
use crate::domain::error::{Code, ErrorBody};
use crate::rules::budgets::Budget;
use crate::web;

pub enum OverLimit {
    Budget {
        budget: Budget,
        unit: Unit,
        /// The fewest messages or tokens with which the request could have been made.
        needed: i64,
    },
    /// The tokens that are left are reserved by other requests that are still in progress.
    Reserved,
    /// The visitor already has this many calls open, which is all that `--at-once` allows.
    AtOnce(usize),
}

impl OverLimit {
    pub fn message(&self) -> String {
        let (Budget { limit, period, resets_at, remaining, .. }, unit, needed) = match *self {
            Self::Budget { budget, unit, needed } => (budget, <&str>::from(unit), needed),
            Self::Reserved => {
                return "Other open calls have reserved the tokens that are left. Try again when one ends."
                    .into();
            }
            Self::AtOnce(most) => {
                return format!("You may have {most} open at once. Try again when a call ends.");
            }
        };
        let whose = if limit.is_shared() { "This app has" } else { "You have" };
        let which = if period == Period::Day { "today's" } else { "this month's" };
        let state = match (remaining, resets_at) {
            (1.., _) => format!(
                "{whose} only {remaining} {unit} left, and this call must reserve {needed}. A smaller \
                 one may still fit."
            ),
            (_, Some(_)) => format!("{whose} reached {which} limit."),
            (_, None) => "You have used up your allowance.".into(),
        };
        match resets_at.map(|reset| reset.in_words()) {
            Some(reset) if remaining > 0 => format!("{state} The limit starts afresh on {reset}."),
            Some(reset) => format!("{state} It starts afresh on {reset}."),
            None => format!("{state} Only the app's owner can give you more."),
        }
    }

    /// Builds the 429 response. `is_for_ollama` selects the form of error that Ollama's own clients
    /// expect.
    pub fn answer(&self, is_for_ollama: bool, is_navigation: bool) -> Response<Bytes> {
        let message = self.message();
        let refusal = Code::RateLimitExceeded.refusal(&message);
        let mut response = answers::refusal(refusal.clone(), is_navigation);
        // OpenAI's and Anthropic's clients show `error.message`, and Gradio's shows `detail`.
        let body = match is_for_ollama {
            true => json!({"error": message}),
            false => json!(WithDetail { envelope: refusal.into(), detail: message }),
        };
        if !is_navigation {
            *response.body_mut() = body.to_string().into();
        } else if matches!(self, Self::Budget { budget: Budget { remaining: 0, .. }, .. }) {
            // A browser gets our page for visitors, which says which usage limit has run out and
            // has a form to ask the owner for more.
            *response.body_mut() = web::visitor_over_limit().content.into_owned().into();
        }
        let headers = response.headers_mut();
        let wait = match self {
            Self::Budget { budget, unit, .. } => {
                headers.insert(SHOULD_RETRY, HeaderValue::from_static("false"));
                answers::state_balance(headers, budget, *unit);
                budget.resets_at.map(|time| time.seconds_from_now() + 1)
            }
            Self::Reserved | Self::AtOnce(_) => Some(1),
        };
        headers.extend(wait.map(|seconds| (header::RETRY_AFTER, seconds.into())));
        response
    }
}

#[derive(serde::Serialize)]
struct WithDetail {
    #[serde(flatten)]
    envelope: ErrorBody,
    detail: String,
}
