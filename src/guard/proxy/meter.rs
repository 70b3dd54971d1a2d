//! Reads the token usage from a model's response as it passes through the proxy. When the response
//! ends, that real cost replaces the amount that was reserved for the request.

use std::rc::Rc;

use hyper::body::Bytes;
use hyper::{Response, header};

use super::bill::Bill;
use super::body::Filter;
use super::forwarding::{Answer, Forwarding, bad_gateway};
use crate::domain::error::Result;
use crate::guard::headers;
use crate::guard::model::call::ModelCall;
use crate::guard::model::endpoint::Endpoint;
use crate::guard::model::usage::Piece;

/// A response that isn't streamed, or one line of a stream, is buffered to read its usage only up
/// to this size.
const MAX_RECORD_BYTES: usize = 1 << 20;
/// If a list of embeddings is too long to buffer, this many of its last bytes are kept, as its
/// usage comes last.
const TAIL_BYTES: usize = 4096;

pub struct Meter {
    bill: Bill,
    endpoint: Endpoint,
    model: String,
    visitor: String,
    /// Our estimate of the prompt's tokens, if the prompt is plain text. Comparing it with the
    /// server's count shows how many tokens the server adds itself, such as for a system prompt.
    plain_prompt: Option<i64>,
    is_stream: bool,
    /// Whether to drop the chunk with the usage, which the client didn't ask for.
    drops_usage: bool,
    /// The unfinished last line of a streamed response, or the last bytes of an unstreamed response
    /// that is too long to buffer.
    pending: Vec<u8>,
    is_after_dropped_line: bool,
    is_settled: bool,
}

impl Meter {
    pub fn new(
        forwarding: &Forwarding<'_>,
        bill: Bill,
        call: &ModelCall,
        drops_usage: bool,
    ) -> Self {
        let is_plain =
            !call.prompt.has_attachments && call.references.is_empty() && call.answers.total() == 1;
        Self {
            bill,
            endpoint: call.endpoint,
            model: call.model.clone(),
            visitor: forwarding.admitted.visitor.id.clone(),
            plain_prompt: is_plain.then_some(call.prompt.tokens),
            is_stream: call.is_streamed,
            drops_usage,
            pending: Vec::new(),
            is_after_dropped_line: false,
            is_settled: false,
        }
    }

    pub async fn apply_to(mut self, answer: Answer) -> Result<Answer> {
        let (mut head, mut body) = answer.into_parts();
        self.is_stream |= headers::is_stream(&head.headers);
        let needs_reading =
            self.bill.held_tokens().is_some() || self.endpoint == Endpoint::Responses;
        if !needs_reading || !head.status.is_success() {
            self.bill.state_balance(&mut head.headers);
            return Ok(Response::from_parts(head, body.keeping(Rc::new(self.bill))));
        }
        if !self.is_stream {
            let broke_off = |_| bad_gateway("The model's answer broke off.");
            let (start, is_whole) = body.read_up_to(MAX_RECORD_BYTES).await.map_err(broke_off)?;
            if is_whole {
                let elapsed = self.bill.elapsed();
                self.bill.usage.read_json(&start, elapsed);
                self.settle().await;
                self.bill.state_balance(&mut head.headers);
                return Ok(Response::from_parts(head, start.into()));
            }
            body = body.after(start);
        }
        // Without `Content-Length`, the client waits for the end of the body, which lets the bill
        // delay that end until the cost has been stored.
        head.headers.remove(header::CONTENT_LENGTH);
        self.bill.state_balance(&mut head.headers);
        Ok(Response::from_parts(head, body.filtered(self)))
    }

    /// Reads the whole lines in `lines`, and returns those that the client is to get.
    async fn pass_lines(&mut self, lines: &[u8]) -> Bytes {
        let (mut passed, elapsed) = (Vec::with_capacity(lines.len()), self.bill.elapsed());
        let mut has_ended = false;
        for line in lines.split_inclusive(|&byte| byte == b'\n') {
            let piece = self.bill.usage.read_line(line, elapsed);
            let ends_dropped_event = self.is_after_dropped_line && line.trim_ascii().is_empty();
            self.is_after_dropped_line = self.drops_usage && piece == Piece::UsageOnly;
            if !self.is_after_dropped_line && !ends_dropped_event {
                passed.extend_from_slice(line);
            }
            has_ended |= piece == Piece::Last;
        }
        if has_ended {
            self.settle().await;
        }
        passed.into()
    }

    async fn settle(&mut self) {
        if std::mem::replace(&mut self.is_settled, true) {
            return;
        }
        let (models, usage) = (&self.bill.proxy.models, &self.bill.usage);
        let (used, prompt) = (usage.used(self.bill.elapsed()), usage.prompt_tokens());
        let added = prompt.zip(self.plain_prompt).map(|(counted, estimated)| counted - estimated);
        if let Some(added) = added.filter(|&added| added > 0) {
            models
                .learn(&self.model, |habits| habits.added_tokens = habits.added_tokens.max(added));
        }
        // A later request that continues this response pays for all its tokens again, but one that
        // refers to an output item pays only for the output.
        for (place, id) in usage.ids.iter().enumerate() {
            let tokens = if place == 0 { used } else { used - prompt.unwrap_or(0) };
            models.stored.borrow_mut().remember(&self.visitor, id, tokens);
        }
        if self.bill.held_tokens().is_some() {
            self.bill.settle(used).await;
        }
    }
}

impl Filter for Meter {
    async fn chunk(&mut self, chunk: Bytes) -> Bytes {
        let elapsed = self.bill.elapsed();
        self.pending.extend_from_slice(&chunk);
        if !self.is_stream {
            self.bill.usage.note_output(chunk.len(), elapsed);
            self.pending.drain(..self.pending.len().saturating_sub(TAIL_BYTES));
            return chunk;
        }
        match memchr::memrchr(b'\n', &chunk) {
            Some(at) => {
                let unfinished =
                    self.pending.split_off(self.pending.len() - (chunk.len() - at - 1));
                let lines = std::mem::replace(&mut self.pending, unfinished);
                self.pass_lines(&lines).await
            }
            None if self.pending.len() > MAX_RECORD_BYTES => {
                self.bill.usage.note_output(self.pending.len(), elapsed);
                std::mem::take(&mut self.pending).into()
            }
            None => Bytes::new(),
        }
    }

    async fn end(mut self) -> Bytes {
        let pending = std::mem::take(&mut self.pending);
        let rest = if self.is_stream { self.pass_lines(&pending).await } else { Bytes::new() };
        // The last bytes are searched for a token count only in a response with embeddings. Other
        // responses repeat parts of the request, in which a guest could plant a false `usage`.
        if self.endpoint == Endpoint::Embeddings {
            self.bill.usage.read_tail(&pending);
        }
        self.settle().await;
        rest
    }
}
