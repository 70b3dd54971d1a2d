//! Counts the tool calls in a request to a Model Context Protocol (MCP) server, and builds the
//! refusal for calls that would exceed a usage limit.

use serde_json::value::RawValue;
use serde_json::{Value, json};

use super::json::{self, Object};
use crate::domain::error::{Error, Result};

const MAX_BATCH_SIZE: usize = 1000;

/// The JSON-RPC messages in one request's body.
pub struct Batch<'a> {
    messages: Vec<Message<'a>>,
    is_array: bool,
}

struct Message<'a> {
    fields: Object<'a>,
    is_tool_call: bool,
}

impl<'a> Batch<'a> {
    pub fn read(body: &'a [u8]) -> Result<Self> {
        let mut messages = Vec::new();
        let mut add = |raw: &'a RawValue| {
            if messages.len() == MAX_BATCH_SIZE {
                return Err(Error::invalid_as(413, "A batch may have at most 1,000 messages."));
            }
            let is_tool_call = json::sole_text(raw, "method")?.is_some_and(|it| it == "tools/call");
            messages.push(Message { fields: Object::read(raw.get().as_bytes())?, is_tool_call });
            Ok(())
        };
        let is_array = body.trim_ascii_start().starts_with(b"[");
        if !body.is_empty() {
            json::validate(body)?;
            let whole = serde_json::from_slice(body)?;
            if is_array { json::for_each_item(whole, add)? } else { add(whole)? }
        }
        Ok(Self { messages, is_array })
    }

    pub fn tool_calls(&self) -> i64 {
        self.messages.iter().filter(|message| message.is_tool_call).count() as i64
    }

    /// Builds a JSON-RPC response that refuses each request in the batch with `reason`. A tool call
    /// gets `reason` as its result, which the client's model can read and which leaves the MCP
    /// session open. Returns `None` if no message in the batch expects a response.
    pub fn refusal(&self, reason: &str) -> Option<Value> {
        let mut answers = self.messages.iter().filter_map(|Message { fields, is_tool_call }| {
            let id = fields.raw("id").filter(|id| !id.get().starts_with(['[', '{']))?;
            fields.raw("method")?;
            Some(match is_tool_call {
                true => {
                    let result = json!({"content": [{"type": "text", "text": reason}], "isError": true, "resultType": "complete"});
                    json!({"jsonrpc": "2.0", "id": id, "result": result})
                }
                false => json!({"jsonrpc": "2.0", "id": id, "error": {"code": -32000, "message": reason}}),
            })
        });
        match self.is_array {
            true => Some(answers.collect()).filter(|all: &Value| all.get(0).is_some()),
            false => answers.next(),
        }
    }

    /// Refuses each tool call by rewriting it to call a nonexistent tool whose name is `reason`.
    /// With MCP's older HTTP+SSE transport only the server can respond, on its event stream, so the
    /// client learns `reason` from the server's error about an unknown tool.
    pub fn without_tools(mut self, reason: &str) -> Result<Vec<u8>> {
        for message in self.messages.iter_mut().filter(|message| message.is_tool_call) {
            message.fields.set("params", json!({"name": reason, "arguments": {}}))?;
        }
        let messages: Vec<_> = self.messages.iter().map(|message| &message.fields).collect();
        match messages.first() {
            Some(only) if !self.is_array => only.to_bytes(),
            _ => Ok(serde_json::to_vec(&messages)?),
        }
    }
}
