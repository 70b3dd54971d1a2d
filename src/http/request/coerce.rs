//! Converts an API request's loosely typed parameters to the JSON that their Rust types expect.

use std::ops::RangeInclusive;

use serde_json::{Map, Value};
use uuid::Uuid;

use super::fields::{Field, Kind};
use super::syntax::{Members, Raw};
use crate::domain::error::Error;
use crate::domain::text::trim;
use crate::domain::user_id::UserId;

/// A request's unknown field or action name is cut to this length for typo hints and errors.
const QUOTED_LENGTH: usize = 40;

/// An error in the request parameter at `path`. It never quotes the value, which may be a secret.
pub struct FieldError {
    path: String,
    problem: String,
}

pub fn object(members: Members, fields: &[Field]) -> Result<Map<String, Value>, FieldError> {
    let mut clean = Map::with_capacity(members.len() + 1);
    for (key, raw) in members {
        let field = fields
            .iter()
            .find(|field| field.spellings.contains(&key))
            .ok_or_else(|| FieldError::unknown(&key, fields))?;
        let Some(value) = member(raw, field).map_err(|error| error.within(&key))? else {
            continue;
        };
        match clean.get(&field.name) {
            Some(earlier) if *earlier != value => return Err(FieldError::repeated(&field.name)),
            _ => clean.insert(field.name.clone(), value),
        };
    }
    match fields.iter().find(|field| field.required && !clean.contains_key(&field.name)) {
        Some(missing) => Err(FieldError::new("is required").within(&missing.name)),
        None => Ok(clean),
    }
}

/// Converts a request parameter to canonical JSON, or `None` if a null or blank means "omitted".
fn member(raw: Raw, field: &Field) -> Result<Option<Value>, FieldError> {
    let is_empty = if let Raw::Null = raw { !field.is_nullable } else { raw.is_blank() };
    match raw {
        _ if field.needs_value && is_empty => {
            Err(FieldError::new("is empty. Give it a value, or leave it out"))
        }
        Raw::Null => Ok(field.null_clears.then_some(Value::Null)),
        _ if !raw.is_blank() => value(raw, &field.kind).map(Some),
        _ => match field.kind {
            Kind::Integer if field.refuses_blank && field.name == "allowance" => {
                Err(FieldError::new(
                    "is empty, which is ambiguous: leave it out to keep it, or send null for none",
                ))
            }
            Kind::Integer if field.refuses_blank => Err(FieldError::new(
                "is empty, which is ambiguous: leave it out to keep the limit, or send 0 for none",
            )),
            Kind::Expiry if field.refuses_blank => Err(FieldError::new(
                r#"is empty, which is ambiguous: leave it out to keep the expiry, or send "never" to remove it"#,
            )),
            _ => Ok(None),
        },
    }
}

pub fn value(raw: Raw, kind: &Kind) -> Result<Value, FieldError> {
    let text = |raw: Raw| match raw {
        Raw::Text(text) if text.contains('\0') => {
            Err(FieldError::new("must not contain a NUL character"))
        }
        Raw::Text(text) if trim(&text).len() == text.len() => Ok(text),
        Raw::Text(text) => Ok(trim(&text).to_owned()),
        Raw::Number(number) => Ok(number.to_string()),
        Raw::Bool(flag) if matches!(kind, Kind::Boolean) => Ok(flag.to_string()),
        _ => Err(FieldError::expected(kind)),
    };
    let clean = match kind {
        Kind::Text => Some(text(raw)?.into()),
        Kind::Word => Some(text(raw)?.to_ascii_lowercase().into()),
        Kind::OneOf(words) => Some(text(raw)?.to_ascii_lowercase())
            .filter(|word| words.contains(word))
            .map(Value::from),
        Kind::Uuid => Uuid::try_parse(&text(raw)?).ok().map(|id| id.to_string().into()),
        // A user id parsed as a float may have lost digits, and would then name another user.
        Kind::UserId(_) if matches!(&raw, Raw::Number(number) if number.is_f64()) => None,
        Kind::UserId(allowed) => Some(
            String::from(UserId::parse(&text(raw)?, *allowed).map_err(FieldError::new)?).into(),
        ),
        Kind::Integer => whole_number(&text(raw)?).map(Value::from),
        Kind::Boolean => text(raw)?.to_ascii_lowercase().parse::<bool>().ok().map(Value::from),
        Kind::Expiry => Some(text(raw)?)
            .map(|time| if time.eq_ignore_ascii_case("never") { Value::Null } else { time.into() }),
        Kind::List(item, length) => Some(list(raw, item, length)?),
        Kind::Object(fields) => match raw.unpacked() {
            Raw::Object(members) => Some(object(members, fields)?.into()),
            _ => None,
        },
    };
    clean.ok_or_else(|| FieldError::expected(kind))
}

fn whole_number(text: &str) -> Option<i64> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    // "1.0" is accepted but "1.000" isn't, because in many countries "1.000" means a thousand.
    let exact = fraction.bytes().all(|digit| digit == b'0') && fraction.len() != 3;
    whole.parse().ok().filter(|_| exact)
}

fn list(raw: Raw, item: &Kind, length: &RangeInclusive<usize>) -> Result<Value, FieldError> {
    let items = match raw.unpacked() {
        Raw::List(items) => items,
        Raw::Text(text) => {
            let parts =
                text.split([',', ';', '\t', '\r', '\n']).filter(|part| !trim(part).is_empty());
            parts.map(|part| Raw::Text(part.into())).collect()
        }
        _ => return Err(FieldError::new("must be a list")),
    };
    if !length.contains(&items.len()) {
        let (min, max) = (length.start(), length.end());
        return Err(FieldError::new(format!("must have from {min} to {max} items")));
    }
    let clean =
        |(index, raw)| value(raw, item).map_err(|error| error.within(&format!("[{index}]")));
    items.into_iter().enumerate().map(clean).collect()
}

/// Returns a sentence and a space that suggest the one of `names` which `word` misspells, or
/// nothing if none is close. A close name is one edit away, or two if `word` has at least six
/// letters. Letter case and separators don't count as edits.
pub fn typo_hint(word: &str, names: &[&str]) -> String {
    let letters = |name: &str| -> String {
        let letters = name.chars().take(QUOTED_LENGTH).filter(|letter| letter.is_alphanumeric());
        letters.flat_map(char::to_lowercase).collect()
    };
    let word = letters(word);
    let most_edits = if word.chars().count() < 6 { 1 } else { 2 };
    let edits = names.iter().map(|name| (strsim::damerau_levenshtein(&word, &letters(name)), name));
    let nearest = edits.filter(|(edits, _)| *edits <= most_edits).min_by_key(|(edits, _)| *edits);
    nearest.map(|(_, name)| format!("Did you mean `{name}`? ")).unwrap_or_default()
}

impl FieldError {
    fn new(problem: impl Into<String>) -> Self {
        Self { path: String::new(), problem: problem.into() }
    }

    fn expected(kind: &Kind) -> Self {
        Self::new(match kind {
            Kind::Text | Kind::Word | Kind::UserId(_) => "must be text".into(),
            Kind::OneOf(words) => format!("must be one of: {}", words.join(", ")),
            Kind::Uuid => "must be a UUID, such as 3f2b8c1e-5d47-4a9b-8e60-1c2d3e4f5a6b".into(),
            Kind::Integer => "must be a whole number within its range, such as 10".into(),
            Kind::Boolean => "must be true or false".into(),
            Kind::Expiry => "must be a time, such as 2030-01-31T09:00:00Z".into(),
            Kind::List(..) => "must be a list".into(),
            Kind::Object(_) => "must be an object".into(),
        })
    }

    fn unknown(key: &str, fields: &[Field]) -> Self {
        let names: Vec<&str> = fields.iter().map(|field| field.name.as_str()).collect();
        let remedy = match names.as_slice() {
            [] => "It takes none".into(),
            names => format!("{}It takes: {}", typo_hint(key, names), names.join(", ")),
        };
        let key: String = key.chars().take(QUOTED_LENGTH).collect();
        Self::new(format!("is not a field of this action. {remedy}")).within(&key)
    }

    pub fn repeated(name: &str) -> Self {
        Self::new("is given twice with different values. Send it once").within(name)
    }

    pub fn within(self, parent: &str) -> Self {
        let dot = if self.path.is_empty() || self.path.starts_with('[') { "" } else { "." };
        Self { path: format!("{parent}{dot}{}", self.path), ..self }
    }
}

impl From<FieldError> for Error {
    fn from(error: FieldError) -> Self {
        Self::invalid(format!("`{}` {}.", error.path, error.problem))
    }
}
