//! Counts the tool calls in a message to a Model Context Protocol (MCP) server, and refuses them.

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

    /// Answers each request with `reason`. A tool call gets it as a result, which the model can
    /// read and which leaves the session open. Returns `None` if no message expects an answer.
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

    /// Rewrites each tool call to call a tool that is named `reason`. With the older transport only
    /// the server can answer, on its event stream, and it then reports that name as unknown.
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
