//! The position from which a program reads the feed of events, oldest first.

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD;
use serde::{Deserialize, Serialize};

use super::newtype::described_as;

/// An encoded position is this, an event id and a full stop. A listing's `cursor`, or a position
/// that was cut short, is therefore refused.
const PREFIX: &str = "event ";

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub enum FeedPosition {
    Now,
    /// The feed goes on after this event id. The start of the feed is 0.
    After(i64),
}

described_as!(FeedPosition, { "type": "string" });

impl From<FeedPosition> for String {
    fn from(position: FeedPosition) -> Self {
        match position {
            FeedPosition::Now => "now".into(),
            FeedPosition::After(id) => BASE64_URL_SAFE_NO_PAD.encode(format!("{PREFIX}{id}.")),
        }
    }
}

impl TryFrom<String> for FeedPosition {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let decoded = || {
            let bytes = BASE64_URL_SAFE_NO_PAD.decode(&text).ok()?;
            let id = str::from_utf8(&bytes).ok()?.strip_prefix(PREFIX)?.strip_suffix('.')?;
            id.parse().ok().filter(|id| *id >= 0).map(Self::After)
        };
        match text.to_ascii_lowercase().as_str() {
            "start" => Ok(Self::After(0)),
            "now" => Ok(Self::Now),
            _ => {
                decoded().ok_or(r#"must be "start", "now" or the `nextAfter` of an earlier answer"#)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::domain::seeded())]

        #[test]
        fn a_position_is_read_back_whole_or_not_at_all(id in 0..i64::MAX) {
            let text = String::from(FeedPosition::After(id));
            prop_assert_eq!(FeedPosition::try_from(text.clone()), Ok(FeedPosition::After(id)));
            for length in 0..text.len() {
                prop_assert!(FeedPosition::try_from(text[..length].to_owned()).is_err());
            }
        }
    }
}
