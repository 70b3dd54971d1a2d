//! Refuses a guest's use of those features of a model's API whose cost a limit on tokens doesn't
//! cover.

use super::endpoint::Endpoint;
use crate::domain::error::{Error, Result};
use crate::guard::json::{self, Object};

/// Guests may not use these request fields. Each either reaches data that is stored in the owner's
/// account at the provider, or costs something that can't be estimated.
const REFUSED_FIELDS: [&str; 6] =
    ["background", "conversation", "container", "mcp_servers", "template", "web_search_options"];
/// A tool whose `type` begins with one of these is run by the guest's own client. Any other is run
/// by the provider, at the owner's cost.
const CLIENT_TOOLS: [&str; 9] = [
    "function",
    "custom",
    "namespace",
    "local_shell",
    "apply_patch",
    "computer",
    "bash_",
    "text_editor_",
    "memory_",
];

pub fn refuse_unbounded(endpoint: Endpoint, body: &Object) -> Result<()> {
    let stored_prompt = (endpoint == Endpoint::Responses).then_some("prompt");
    let is_used = |name: &&str| {
        body.raw(name).is_some_and(|value| !matches!(value.get(), "false" | "\"\"" | "[]"))
    };
    if let Some(name) = REFUSED_FIELDS.into_iter().chain(stored_prompt).find(is_used) {
        return Err(Error::forbidden(format!("Guests may not use `{name}`. Leave it out.")));
    }
    let Some(tools) = body.raw("tools") else { return Ok(()) };
    json::for_each_item(tools, |tool| {
        let kind = json::sole_text(tool, "type")?.unwrap_or_else(|| "function".into());
        match CLIENT_TOOLS.iter().any(|start| kind.starts_with(start)) {
            true => Ok(()),
            false => Err(Error::forbidden(
                "Guests may use only the tools that their own client runs, such as functions. \
                 Leave out any that the provider runs, such as a web search.",
            )),
        }
    })
}
