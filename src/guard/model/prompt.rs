//! Estimates a prompt's tokens without knowing the model's tokenizer. A token has at least one
//! byte, so counting bytes errs on the high side, whatever text a guest chooses.

use std::fmt;

use serde::Deserializer;
use serde::de::{DeserializeSeed, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use crate::domain::error::Result;
use crate::guard::json::{Object, is_same_name};

/// An image counts as this many tokens, as its encoded size says nothing about its cost.
const IMAGE_TOKENS: i64 = 4096;
const IMAGE_TYPES: [&str; 3] = ["\"image_url\"", "\"image\"", "\"input_image\""];
/// Each JSON value in a prompt adds this many tokens to the estimate, for the punctuation or
/// markers that a chat template puts around it.
const TOKENS_AROUND_A_VALUE: i64 = 2;
/// These fields hold settings, which never become part of the prompt.
const SETTINGS: [&str; 4] = ["model", "options", "stream_options", "logit_bias"];

#[derive(Clone, Copy, Default)]
pub struct PromptSize {
    pub tokens: i64,
    /// Whether the prompt has an image or a file, whose tokens can only be guessed.
    pub has_attachments: bool,
    /// Whether the prompt links to a document, a sound or a video by URL, so that its size is
    /// unknown.
    pub has_links: bool,
    /// Whether the prompt has a `file_id`, which names a file in the owner's account at the
    /// provider.
    pub names_a_file: bool,
}

impl PromptSize {
    pub fn of(body: &Object) -> Result<Self> {
        let mut size = Self::default();
        for (name, value) in body.fields() {
            let place = match name.to_ascii_lowercase().as_str() {
                name if SETTINGS.contains(&name) => continue,
                _ if !value.get().starts_with(['"', '[', '{']) => continue,
                "messages" | "input" => Place::Conversation,
                "images" => Place::Images,
                _ => Place::Elsewhere,
            };
            size.tokens += Measure { place, found: &mut size }.deserialize(value)?;
        }
        Ok(size)
    }
}

/// The position of a JSON value in a request's body, for estimating the prompt's tokens. A value
/// counts as an image only where the model's server would treat it as one. Otherwise a guest could
/// disguise a long text as an image, and have its tokens underestimated.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    /// The value is a chat message, or a part of a message's content.
    Conversation,
    /// The value describes an image or a file that is attached to a chat message, in a field such
    /// as `image_url`, `source` or `file`.
    Attachment,
    /// Ollama's list of encoded images.
    Images,
    Elsewhere,
}

/// Estimates the tokens of one JSON value in a prompt, and notes in `found` any attachment, link or
/// file id in it.
struct Measure<'a> {
    place: Place,
    found: &'a mut PromptSize,
}

impl<'a> DeserializeSeed<'a> for Measure<'_> {
    type Value = i64;

    fn deserialize<D: Deserializer<'a>>(self, deserializer: D) -> Result<i64, D::Error> {
        Ok(deserializer.deserialize_any(self)? + TOKENS_AROUND_A_VALUE)
    }
}

macro_rules! measure_as_printed {
    ($($method:ident($kind:ty)),*) => {
        $(fn $method<E>(self, value: $kind) -> Result<i64, E> { Ok(format!("{value:?}").len() as i64) })*
    };
}

impl<'a> Visitor<'a> for Measure<'_> {
    type Value = i64;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("JSON")
    }

    measure_as_printed!(visit_bool(bool), visit_i64(i64), visit_u64(u64), visit_f64(f64));

    fn visit_unit<E>(self) -> Result<i64, E> {
        Ok(1)
    }

    fn visit_str<E>(self, text: &str) -> Result<i64, E> {
        let is_link = || text.as_bytes().windows(3).take(16).any(|part| part == b"://");
        // A chat template prints a tool's definition as JSON, where each of these characters may be
        // escaped as six bytes.
        let escaped = || text.bytes().filter(|byte| *byte < b' ' || b"<>&'\"\\".contains(byte));
        self.found.has_links |= self.place == Place::Attachment && is_link();
        self.found.has_attachments |= matches!(self.place, Place::Images | Place::Attachment);
        Ok(match self.place {
            Place::Images => IMAGE_TOKENS,
            Place::Elsewhere => (text.len() + 5 * escaped().count()) as i64,
            Place::Conversation | Place::Attachment => text.len() as i64,
        })
    }

    fn visit_seq<A: SeqAccess<'a>>(self, mut items: A) -> Result<i64, A::Error> {
        let (Self { place, found }, mut tokens) = (self, 0);
        while let Some(item) = items.next_element_seed(Measure { place, found })? {
            tokens += item;
        }
        Ok(tokens)
    }

    fn visit_map<A: MapAccess<'a>>(self, mut map: A) -> Result<i64, A::Error> {
        let Self { place, found } = self;
        let (mut tokens, mut is_image) = (0, None);
        let (mut attached, mut in_attachments) = (0, PromptSize::default());
        while let Some(name) = map.next_key::<String>()? {
            tokens += name.len() as i64 + TOKENS_AROUND_A_VALUE;
            let place = match (place, name.as_str()) {
                (Place::Conversation | Place::Attachment, _) if is_same_name(&name, "file_id") => {
                    found.names_a_file |= map.next_value::<&RawValue>()?.get() != "null";
                    continue;
                }
                (Place::Conversation, _) if is_same_name(&name, "type") => {
                    let kind = map.next_value::<&RawValue>()?.get();
                    is_image = Some(is_image != Some(false) && IMAGE_TYPES.contains(&kind));
                    tokens += kind.len() as i64;
                    continue;
                }
                (Place::Conversation, "image_url" | "source") => {
                    let found = &mut in_attachments;
                    attached += map.next_value_seed(Measure { place: Place::Attachment, found })?;
                    continue;
                }
                (Place::Conversation, "content" | "output") | (Place::Attachment, _) => place,
                (Place::Conversation, "images") => Place::Images,
                (Place::Conversation, name) if name == "file" || name.ends_with("_url") => {
                    Place::Attachment
                }
                _ => Place::Elsewhere,
            };
            tokens += map.next_value_seed(Measure { place, found })?;
        }
        let is_image = is_image == Some(true);
        found.has_attachments |= is_image || in_attachments.has_attachments;
        found.has_links |= in_attachments.has_links && !is_image;
        found.names_a_file |= in_attachments.names_a_file;
        Ok(tokens + if is_image { IMAGE_TOKENS } else { attached })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use serde_json::{Value, json};

    use super::*;

    fn tokens(body: &Value) -> i64 {
        PromptSize::of(&Object::read(body.to_string().as_bytes()).unwrap()).unwrap().tokens
    }

    proptest! {
        #![proptest_config(crate::domain::seeded())]

        #[test]
        fn text_counts_by_its_bytes_wherever_it_is_and_only_a_real_image_does_not(piece in "\\PC{1,9}") {
            let text = format!("data:image/png;base64,{}", piece.repeat(9000));
            let image = json!({"type": "image_url", "image_url": {"url": text}});
            let said = |part: Value| json!({"messages": [{"role": "user", "content": [part]}]});
            for body in [
                json!({"prompt": text}),
                said(json!({"type": "text", "text": text})),
                said(json!({"type": "document", "source": {"type": "text", "data": text}})),
                said(json!({"type": "image", "text": text})),
                said(json!({"type": "tool_use", "input": image})),
                json!({"tools": [{"content": [image], "images": [text]}]}),
            ] {
                prop_assert!(tokens(&body) > text.len() as i64);
            }
            prop_assert!(tokens(&said(image)) < IMAGE_TOKENS + 100);
        }
    }
}
