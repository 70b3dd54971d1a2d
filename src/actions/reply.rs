//! From an action's answer to a status and JSON.

use std::marker::PhantomData;

use schemars::JsonSchema;
use serde::Serialize;

use super::shapes::{Created, Saved};
use crate::domain::error::Result;

pub struct Reply {
    pub status: u16,
    pub json: Vec<u8>,
}

pub trait Answer: Sized {
    type Body: JsonSchema;
    const STATUSES: &[u16];

    fn into_reply(self) -> Result<Reply>;

    /// For a write that turns out to need no transaction of its own.
    fn into_written(self) -> Result<Written<Self>> {
        Ok(Written { reply: self.into_reply()?, answer: PhantomData })
    }
}

fn reply(status: u16, body: &impl Serialize) -> Result<Reply> {
    Ok(Reply { status, json: serde_json::to_vec(body)? })
}

impl<T: Serialize + JsonSchema> Answer for T {
    type Body = T;
    const STATUSES: &[u16] = &[200];

    fn into_reply(self) -> Result<Reply> {
        reply(200, &self)
    }
}

impl<T: Serialize + JsonSchema> Answer for Created<T> {
    type Body = T;
    const STATUSES: &[u16] = &[201];

    fn into_reply(self) -> Result<Reply> {
        reply(201, &self.0)
    }
}

impl<T: Serialize + JsonSchema> Answer for Saved<T> {
    type Body = T;
    const STATUSES: &[u16] = &[200, 201];

    fn into_reply(self) -> Result<Reply> {
        match self {
            Self::Created(body) => reply(201, &body),
            Self::Updated(body) => reply(200, &body),
        }
    }
}

/// The answer of a write: as it was committed, or as an earlier call with the same key got it.
pub struct Written<A> {
    pub reply: Reply,
    pub(super) answer: PhantomData<A>,
}

impl<A: Answer> Answer for Written<A> {
    type Body = A::Body;
    const STATUSES: &[u16] = A::STATUSES;

    fn into_reply(self) -> Result<Reply> {
        Ok(self.reply)
    }
}
