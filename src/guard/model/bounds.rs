//! The owner's restrictions on which models guests may use and how long the output may be, and the
//! filters that hide other models and system prompts from guests.

use serde_json::Value;

use crate::domain::error::{Error, Result};

/// Guests get only these fields of Ollama's `/api/show` response, which are those that clients
/// need. The other fields could reveal the model's system prompt.
const SHOWN_FIELDS: [&str; 4] = ["details", "model_info", "capabilities", "modified_at"];

pub struct Bounds {
    /// The only models that guests may use. If it is empty, they may use any that runs locally.
    pub models: Vec<String>,
    pub max_output_tokens: Option<i64>,
}

impl Bounds {
    fn permits(&self, model: &str) -> bool {
        let untagged = |name| str::strip_suffix(name, ":latest").unwrap_or(name);
        match self.models.as_slice() {
            [] => !is_relayed(model),
            listed => listed.iter().any(|name| untagged(name) == untagged(model)),
        }
    }

    pub fn require(&self, model: &str) -> Result<()> {
        match self.models.as_slice() {
            _ if self.permits(model) => Ok(()),
            [] => Err(Error::forbidden("Guests may not use a cloud model.")),
            listed => Err(Error::forbidden(format!(
                "Guests may use only these models: {}.",
                listed.join(", ")
            ))),
        }
    }

    /// Removes the models that guests may not use from a listing in OpenAI's or Ollama's form.
    pub fn filter_listing(&self, listing: &mut Value) {
        let is_permitted = |model: &Value| {
            let name = ["id", "name", "model"].into_iter().find_map(|key| model.get(key)?.as_str());
            name.is_some_and(|name| self.permits(name))
        };
        let has_more = listing.get("has_more") == Some(&Value::Bool(true));
        let parts: Vec<(&str, &mut Value)> = match listing {
            Value::Object(fields) => fields.iter_mut().map(|(key, it)| (&**key, it)).collect(),
            whole => vec![("data", whole)],
        };
        for (name, part) in parts {
            match (name, part) {
                ("data" | "models", Value::Array(models)) => models.retain(is_permitted),
                // Anthropic's paging cursors are model names too, so they are hidden, unless the
                // client needs `last_id` to get the next page.
                ("first_id", cursor) => *cursor = Value::Null,
                ("last_id", cursor) if !has_more => *cursor = Value::Null,
                _ => {}
            }
        }
    }
}

pub fn filter_description(description: &mut Value) {
    if let Value::Object(fields) = description {
        fields.retain(|name, _| SHOWN_FIELDS.contains(&name.as_str()));
    }
}

/// Whether Ollama would relay a call for this model to its cloud, under the machine's own account.
fn is_relayed(model: &str) -> bool {
    let tag = model.rsplit(':').next().unwrap_or(model).trim().to_lowercase();
    tag == "cloud" || tag.ends_with("-cloud")
}
