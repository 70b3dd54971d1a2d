use std::marker::PhantomData;

use schemars::JsonSchema;
use serde::Serialize;

use crate::domain::error::Result;
use crate::domain::paging::{Cursor, More};

pub struct Reply {
    pub status: u16,
    pub json: Vec<u8>,
    /// Whether the API call has committed a change, so that it is too late to answer with an error.
    pub is_written: bool,
    /// The cursor at which to read the next rows, if `json` holds only a part of a long list.
    pub next_chunk: Option<Cursor>,
}

impl Reply {
    pub fn new(status: u16, json: Vec<u8>) -> Self {
        Self { status, json, is_written: false, next_chunk: None }
    }
}

pub struct Created<T>(pub T);

pub enum Saved<T> {
    Created(T),
    Updated(T),
}

/// An API response that lists rows. The rows must be in `T`'s first field, and no other field may
/// be an array, because a long list is streamed by joining chunks of JSON at their brackets.
pub struct Listed<T>(pub T, pub More);

#[derive(Serialize, JsonSchema)]
pub struct ListedBody<T> {
    #[serde(flatten)]
    rows: T,
    #[serde(flatten)]
    more: More,
}

/// The response to an API call that committed changes, or the stored response if it was a retry.
pub struct Written<A>(Reply, PhantomData<A>);

impl<A> Written<A> {
    pub fn new(reply: Reply) -> Self {
        Self(Reply { is_written: true, ..reply }, PhantomData)
    }
}

pub trait Answer: Sized {
    type Body: JsonSchema;
    const STATUSES: &[u16] = &[200];
    /// Whether this is the response to a write, which an `Idempotency-Key` makes safe to repeat.
    const IS_WRITTEN: bool = false;

    fn into_reply(self) -> Result<Reply>;

    /// Wraps this response as `Written`, for an API call that needed no transaction of its own.
    fn into_written(self) -> Result<Written<Self>> {
        self.into_reply().map(Written::new)
    }
}

fn reply(status: u16, body: &impl Serialize) -> Result<Reply> {
    Ok(Reply::new(status, serde_json::to_vec(body)?))
}

impl<T: Serialize + JsonSchema> Answer for T {
    type Body = T;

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

impl<T: Serialize + JsonSchema> Answer for Listed<T> {
    type Body = ListedBody<T>;

    fn into_reply(self) -> Result<Reply> {
        let Self(rows, more) = self;
        Ok(Reply { next_chunk: more.next_chunk, ..reply(200, &ListedBody { rows, more })? })
    }
}

impl<A: Answer> Answer for Written<A> {
    type Body = A::Body;
    const STATUSES: &[u16] = A::STATUSES;
    const IS_WRITTEN: bool = true;

    fn into_reply(self) -> Result<Reply> {
        Ok(self.0)
    }
}
