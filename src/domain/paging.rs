//! Cursor pagination for list responses. Rows are numbered as they are added and listed from the
//! highest number down, so rows that are added while a client is paging can't shift a later page.

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::newtype::described_as;
use super::numbers::PageSize;

const NOT_A_CURSOR: &str = "must be the `nextCursor` of an earlier answer";
/// Every `KeyCursor` starts with this, so that other text isn't taken for a cursor.
const KEY_PREFIX: &str = "after ";

/// A pagination cursor, which holds the row number below which the next page starts. If a response
/// merges several lists, `LISTS` says how many, and the cursor holds one row number for each.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Cursor<const LISTS: usize = 1>(pub [i64; LISTS]);

described_as!(Cursor<const LISTS: usize>, format!("Cursor{LISTS}"), { "type": "string" });

impl<const LISTS: usize> From<Cursor<LISTS>> for String {
    fn from(Cursor(numbers): Cursor<LISTS>) -> Self {
        BASE64_URL_SAFE_NO_PAD.encode(numbers.map(i64::to_be_bytes).as_flattened())
    }
}

impl<const LISTS: usize> TryFrom<String> for Cursor<LISTS> {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let bytes = BASE64_URL_SAFE_NO_PAD.decode(text).unwrap_or_default();
        let (numbers, rest) = bytes.as_chunks();
        match <[[u8; 8]; LISTS]>::try_from(numbers) {
            Ok(numbers) if rest.is_empty() => Ok(Self(numbers.map(i64::from_be_bytes))),
            _ => Err(NOT_A_CURSOR),
        }
    }
}

/// A pagination cursor for a list that is sorted by a text key. It holds the key of the previous
/// page's last row, and the next page starts after that key.
#[derive(Clone, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct KeyCursor(pub String);

described_as!(KeyCursor, { "type": "string" });

impl From<KeyCursor> for String {
    fn from(KeyCursor(key): KeyCursor) -> Self {
        BASE64_URL_SAFE_NO_PAD.encode(format!("{KEY_PREFIX}{key}"))
    }
}

impl TryFrom<String> for KeyCursor {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let bytes = BASE64_URL_SAFE_NO_PAD.decode(text).unwrap_or_default();
        let key = str::from_utf8(&bytes).ok().and_then(|text| text.strip_prefix(KEY_PREFIX));
        key.filter(|key| !key.contains('\0')).map(|key| Self(key.to_owned())).ok_or(NOT_A_CURSOR)
    }
}

// These pagination fields are flattened into the parameters of every API action that lists rows.
#[derive(Clone, Copy, Default, Serialize, Deserialize, JsonSchema)]
pub struct Paging {
    /// The maximum number of rows to return in one page of results.
    limit: Option<PageSize>,
    /// The `nextCursor` value from the response that held the previous page of results.
    cursor: Option<Cursor>,
    /// Where to resume reading, when no `limit` was given and all rows are read in several chunks.
    #[serde(skip)]
    chunk: Option<Cursor>,
}

/// A list requested without a `limit` is read and sent this many rows at a time, to bound memory.
const ROWS_IN_A_CHUNK: i32 = 1000;

/// The part of a paginated API response that says whether more rows follow.
#[derive(Serialize, JsonSchema)]
pub struct More {
    /// The `cursor` to send for the next page, or null on the last. Absent if the list isn't paged.
    #[serde(rename = "nextCursor", skip_serializing_if = "Option::is_none")]
    next_cursor: Option<Option<Cursor>>,
    /// Where the next database read starts, when an unpaginated list is streamed in several chunks.
    #[serde(skip)]
    pub next_chunk: Option<Cursor>,
}

impl More {
    /// The answer isn't paged by `cursor`.
    pub const UNPAGED: Self = Self { next_cursor: None, next_chunk: None };

    /// The next page starts below this row number. `None` means that this page is the last.
    pub fn below(position: Option<i64>) -> Self {
        Self { next_cursor: Some(position.map(|number| Cursor([number]))), next_chunk: None }
    }
}

impl Paging {
    /// Sets the page size to 100 if the client gave no `limit`. It suits lists that keep growing.
    pub fn limited_by_default(self) -> Self {
        Self { limit: self.limit.or(PageSize::try_from(100).ok()), ..self }
    }

    pub fn in_chunk(self, chunk: Option<Cursor>) -> Self {
        Self { chunk, ..self }
    }

    /// Whether this page of results is small enough to share one SQL query with other API calls.
    pub fn is_short(self) -> bool {
        self.size() <= 100
    }

    /// Returns the exclusive upper bound on the sequence numbers of the rows in the requested page.
    pub fn before(self) -> i64 {
        self.chunk.or(self.cursor).map_or(i64::MAX, |Cursor([number])| number)
    }

    /// Returns the SQL `LIMIT`: the page size plus one row, which shows whether more rows follow.
    pub fn fetch(self) -> i64 {
        i64::from(self.size()) + 1
    }

    pub fn has_cursor(self) -> bool {
        self.cursor.is_some()
    }

    pub fn size(self) -> i32 {
        self.limit.map_or(ROWS_IN_A_CHUNK, PageSize::get)
    }

    /// Cuts `rows`, each with its sequence number, down to one page, and says whether more follow.
    pub fn page<T>(self, rows: impl IntoIterator<Item = (i64, T)>) -> (Vec<T>, More) {
        let (mut rows, mut last) = (rows.into_iter(), None);
        let page = rows.by_ref().take(self.size() as usize).map(|(position, row)| {
            last = Some(Cursor([position]));
            row
        });
        let page = page.collect();
        let next = rows.next().and(last);
        let more = match self.limit {
            Some(_) => More { next_cursor: Some(next), next_chunk: None },
            None => More { next_cursor: self.cursor.map(|_| None), next_chunk: next },
        };
        (page, more)
    }
}
