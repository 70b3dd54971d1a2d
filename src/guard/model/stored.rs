//! Remembers which visitor made each response that a model provider stores. The provider files them
//! all under the owner's API key, so a guest with the id of another guest's response could
//! otherwise continue that guest's chat.

use std::collections::HashMap;

use serde_json::value::RawValue;

use crate::domain::error::{Code, Result};
use crate::domain::secret::Digest;
use crate::guard::json::{self, Object};

/// At least this many of the newest ids are remembered, and at most twice as many.
const GENERATION_SIZE: usize = 50_000;

#[derive(Default)]
pub struct StoredResponses {
    /// Both maps are keyed by the hash of a visitor's id and a stored response's id. The value is
    /// how many tokens that response adds to a prompt that refers to it.
    newer: HashMap<Digest, i64>,
    older: HashMap<Digest, i64>,
}

impl StoredResponses {
    pub fn remember(&mut self, visitor: &str, id: &str, tokens: i64) {
        if self.newer.len() >= GENERATION_SIZE {
            self.older = std::mem::take(&mut self.newer);
        }
        self.newer.insert(key(visitor, id), tokens);
    }

    /// Returns how many tokens the stored responses `ids` add to a prompt, and fails unless
    /// `visitor` made all of them.
    pub fn tokens_of(&self, visitor: &str, ids: &[String]) -> Result<i64> {
        ids.iter().try_fold(0_i64, |sum, id| {
            let key = key(visitor, id);
            let tokens =
                self.newer.get(&key).or_else(|| self.older.get(&key)).ok_or_else(|| {
                    Code::NotFound.because(
                    "That stored response isn't yours, or this guard has forgotten it. Send the \
                     whole conversation instead, with `store: false`.",
                )
                })?;
            Ok(sum.saturating_add(*tokens))
        })
    }
}

/// Lists the ids of the stored responses and output items that a request to OpenAI's Responses API
/// refers to.
pub fn references(body: &Object) -> Result<Vec<String>> {
    let mut ids = Vec::from_iter(body.get("previous_response_id", "text")?);
    let note = |item: &RawValue| {
        let Some(id) = json::sole_text(item, "id")? else { return Ok(()) };
        let is_reference = match json::sole_text(item, "type")?.as_deref() {
            Some("item_reference") => true,
            Some("reasoning") => {
                let fields = Object::read(item.get().as_bytes())?;
                let filling =
                    |name| fields.raw(name).map_or("", |it| it.get().trim_matches(['"', '[', ']']));
                ["encrypted_content", "content"]
                    .into_iter()
                    .all(|name| filling(name).trim().is_empty())
            }
            Some(_) => false,
            None => json::sole_text(item, "role")?.is_none(),
        };
        ids.extend(is_reference.then_some(id));
        Ok(())
    };
    body.raw("input").map_or(Ok(()), |input| json::for_each_item(input, note)).and(Ok(ids))
}

/// The response's id is put in lower case, because ids are also taken from URL paths, which are
/// lower-cased before they are checked.
fn key(visitor: &str, id: &str) -> Digest {
    Digest::of(format!("{visitor} {}", id.to_lowercase()))
}
