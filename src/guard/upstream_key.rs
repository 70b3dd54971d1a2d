//! Sends the owner's key to a paid API, and keeps the provider and the guest from learning about
//! each other: the provider gets nothing about the guest, and the guest never gets the key.

use std::rc::Rc;

use anyhow::Result;
use hyper::HeaderMap;
use hyper::body::Bytes;
use hyper::header::{self, HeaderValue};
use memchr::memmem;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use super::headers::{self, API_KEY};
use crate::domain::secret::Secret;

/// Of a guest's headers, the provider gets only these and MCP's own. Any other may identify the
/// guest, or choose another of the owner's projects.
const FOR_THE_PROVIDER: [&str; 6] = [
    "accept",
    "content-type",
    "content-length",
    "anthropic-version",
    "anthropic-beta",
    "last-event-id",
];
/// The only headers of the provider's that a guest gets. The others describe the owner's account.
const FOR_THE_GUEST: [&str; 9] = [
    "content-type",
    "content-length",
    "cache-control",
    "retry-after",
    "retry-after-ms",
    "x-should-retry",
    "x-request-id",
    "request-id",
    "mcp-session-id",
];
const ENCODED_IN_URLS: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.').remove(b'~');

pub struct UpstreamKey {
    key: Secret,
    /// The name of the variable that holds the key, for error messages.
    pub variable: String,
    /// The forms in which the API key may appear in a response: plain, JSON-escaped and
    /// URL-encoded.
    spellings: Rc<[String]>,
}

impl UpstreamKey {
    pub fn new(key: Secret, variable: String) -> Self {
        let plain = key.expose();
        let in_json = plain.replace('\\', "\\\\").replace('"', "\\\"");
        let in_urls = utf8_percent_encode(plain, ENCODED_IN_URLS).to_string();
        let mut spellings = vec![plain.to_owned(), in_json.replace('/', "\\/"), in_json, in_urls];
        spellings.sort();
        spellings.dedup();
        Self { spellings: spellings.into(), key, variable }
    }

    /// Replaces a request's headers with those that the provider may see, and adds the key.
    pub fn sign(&self, headers: &mut HeaderMap, path: &str, is_https: bool) -> Result<()> {
        headers::retain(headers, |name, _| {
            FOR_THE_PROVIDER.contains(&name) || name.starts_with("mcp-")
        });
        headers.insert(header::USER_AGENT, HeaderValue::from_static("genie-access"));
        let is_anthropic =
            path.ends_with("/v1/messages") || headers.contains_key("anthropic-version");
        if is_anthropic {
            headers.insert(API_KEY, self.key.expose().parse()?);
        }
        // A self-hosted server such as vLLM reads the key only from `Authorization: Bearer`, even
        // for Anthropic's API. An upstream without HTTPS is assumed to be such a server.
        if !is_anthropic || !is_https {
            headers.insert(header::AUTHORIZATION, format!("Bearer {}", self.key.expose()).parse()?);
        }
        Ok(())
    }

    pub fn filter_response(&self, headers: &mut HeaderMap) {
        headers::retain(headers, |name, value| {
            let quotes = |key: &String| memmem::find(value.as_bytes(), key.as_bytes()).is_some();
            FOR_THE_GUEST.contains(&name) && !self.spellings.iter().any(quotes)
        });
    }

    pub fn mask(&self) -> Mask {
        Mask { spellings: self.spellings.clone(), held: Vec::new() }
    }
}

/// Overwrites the key with asterisks in a body that comes in chunks. Only the whole key is masked:
/// if parts were, a guest could guess it letter by letter, by having the provider repeat each
/// guess.
pub struct Mask {
    spellings: Rc<[String]>,
    /// The last bytes of the body so far, which are held back because they could be the start of
    /// the key.
    held: Vec<u8>,
}

impl Mask {
    pub fn apply(&mut self, chunk: &[u8]) -> Bytes {
        let mut text = std::mem::take(&mut self.held);
        text.extend_from_slice(chunk);
        for key in self.spellings.iter() {
            for at in memmem::find_iter(&text, key).collect::<Vec<_>>() {
                text.iter_mut().skip(at).take(key.len()).for_each(|byte| *byte = b'*');
            }
        }
        let overlap = |key: &String| {
            (1..key.len())
                .rfind(|&length| key.get(..length).is_some_and(|it| text.ends_with(it.as_bytes())))
        };
        let held = self.spellings.iter().filter_map(overlap).max().unwrap_or(0);
        self.held = text.split_off(text.len() - held);
        text.into()
    }

    pub fn finish(self) -> Bytes {
        self.held.into()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::domain::seeded())]

        #[test]
        fn the_key_is_masked_however_the_body_is_split_and_nothing_else_is(
            body in "(sk-ab/sk-cd|sk-ab\\\\/sk-cd|sk-ab|sk-| |x){0,9}", size in 1..20_usize
        ) {
            let mut mask = UpstreamKey::new("sk-ab/sk-cd".to_owned().into(), String::new()).mask();
            let mut sent: Vec<u8> = body.as_bytes().chunks(size).flat_map(|chunk| mask.apply(chunk)).collect();
            sent.extend(mask.finish());

            let masked = body.replace("sk-ab/sk-cd", &"*".repeat(11)).replace("sk-ab\\/sk-cd", &"*".repeat(12));
            prop_assert_eq!(String::from_utf8(sent).unwrap(), masked);
        }
    }
}
