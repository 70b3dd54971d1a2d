//! Paging by position. Rows are numbered as they are added and listed from the highest down, so
//! rows added meanwhile land before the first page and can't shift a later one.

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::newtype::described_as;
use super::numbers::PageSize;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Cursor(i64);

described_as!(Cursor, { "type": "string" });

impl From<Cursor> for String {
    fn from(cursor: Cursor) -> Self {
        BASE64_URL_SAFE_NO_PAD.encode(cursor.0.to_be_bytes())
    }
}

impl TryFrom<String> for Cursor {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let bytes =
            BASE64_URL_SAFE_NO_PAD.decode(text).ok().and_then(|bytes| bytes.try_into().ok());
        bytes
            .map(i64::from_be_bytes)
            .map(Self)
            .ok_or("must be the `nextCursor` of an earlier answer")
    }
}

// The parameters that every listing takes.
#[derive(Clone, Copy, Default, Serialize, Deserialize, JsonSchema)]
pub struct Paging {
    /// Rows on a page.
    limit: Option<PageSize>,
    /// The `nextCursor` of the page before.
    cursor: Option<Cursor>,
}

/// What a listing's answer says about the rows beyond it.
#[derive(Serialize, JsonSchema)]
pub struct More {
    /// Present when the listing is paged; null on the last page.
    #[serde(rename = "nextCursor", skip_serializing_if = "Option::is_none")]
    next_cursor: Option<Option<Cursor>>,
}

impl Paging {
    /// For a listing that grows without end, and so is always paged.
    pub fn limited_by_default(self) -> Self {
        Self { limit: self.limit.or(PageSize::try_from(100).ok()), ..self }
    }

    /// Whether reading it is quick enough for other calls to wait for.
    pub fn is_short(self) -> bool {
        self.limit.is_some_and(|limit| limit.get() <= 100)
    }

    /// Rows come from below this position.
    pub fn before(self) -> i64 {
        self.cursor.map_or(i64::MAX, |cursor| cursor.0)
    }

    /// The SQL `LIMIT`: one more than asked for, which tells whether another page follows.
    pub fn fetch(self) -> Option<i64> {
        self.limit.map(|limit| i64::from(limit.get()) + 1)
    }

    /// Cuts fetched rows, each with its position, down to the page.
    pub fn page<T>(self, rows: impl IntoIterator<Item = (i64, T)>) -> (Vec<T>, More) {
        let mut rows = rows.into_iter();
        let mut last = None;
        let size = self.limit.map_or(usize::MAX, |limit| limit.get() as usize);
        let page = rows.by_ref().take(size).map(|(position, row)| {
            last = Some(Cursor(position));
            row
        });
        let page = page.collect();
        let paged = self.limit.is_some() || self.cursor.is_some();
        (page, More { next_cursor: paged.then(|| rows.next().and(last)) })
    }
}
