//! Parses a request's JSON body in about as much memory as the body takes. The body is serialized
//! again for the app, so that the app's parser sees only the fields that the proxy has checked.

use std::borrow::Cow;
use std::fmt;

use serde::de::{self, DeserializeOwned, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::value::{RawValue, to_raw_value};

use crate::domain::error::{Error, Result};

const MAX_FIELDS: usize = 256;
const MAX_NAME_BYTES: usize = 256;

/// A JSON object whose values stay unparsed until they are asked for. Of several fields with the
/// same name, only the last is kept. Names are compared without regard to case, as Go's parser
/// does.
#[derive(Default)]
pub struct Object<'a>(Vec<(Cow<'a, str>, Cow<'a, RawValue>)>);

impl<'a> Object<'a> {
    /// Reads a request's body, which must be a JSON object throughout. An empty body has no fields.
    pub fn read(body: &'a [u8]) -> Result<Self> {
        if body.is_empty() {
            return Ok(Self::default());
        }
        validate(body)?;
        serde_json::from_slice(body).map_err(unreadable)
    }

    pub fn raw(&self, name: &str) -> Option<&RawValue> {
        let value = self.0.iter().find(|(own, _)| is_same_name(own, name)).map(|(_, it)| &**it);
        value.filter(|value| value.get() != "null")
    }

    /// Returns a field's value, or `None` if it is missing or null. `form` describes the expected
    /// type for the error message, as in "a number".
    pub fn get<T: DeserializeOwned>(&self, name: &str, form: &str) -> Result<Option<T>> {
        let value = self.raw(name).map(|value| serde_json::from_str(value.get())).transpose();
        value.map_err(|_| Error::invalid(format!("`{name}` must be {form}.")))
    }

    /// Returns the object in the field `name`, or an empty object if the field is missing or null.
    pub fn object(&self, name: &str) -> Result<Object<'_>> {
        let value = self.raw(name).map(|value| serde_json::from_str(value.get())).transpose();
        let value = value.map_err(|_| Error::invalid(format!("`{name}` must be an object.")))?;
        Ok(value.unwrap_or_default())
    }

    pub fn fields(&self) -> impl Iterator<Item = (&str, &RawValue)> {
        self.0.iter().map(|(name, value)| (&**name, &**value))
    }

    pub fn set(&mut self, name: &'static str, value: impl Serialize) -> Result<()> {
        self.insert(name.into(), Cow::Owned(to_raw_value(&value)?));
        Ok(())
    }

    pub fn remove(&mut self, name: &str) {
        self.0.retain(|(own, _)| !is_same_name(own, name));
    }

    pub fn keep_only(&mut self, names: &[&str]) {
        self.0.retain(|(name, _)| names.contains(&&**name));
    }

    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let length = self.fields().map(|(name, value)| name.len() + value.get().len() + 4);
        let mut bytes = Vec::with_capacity(length.sum::<usize>() + 2);
        serde_json::to_writer(&mut bytes, self)?;
        Ok(bytes)
    }

    fn insert(&mut self, name: Cow<'a, str>, value: Cow<'a, RawValue>) {
        match self.0.iter_mut().find(|(own, _)| is_same_name(own, &name)) {
            Some(field) => *field = (name, value),
            None => self.0.push((name, value)),
        }
    }
}

/// Compares two field names as Go's JSON parser does, which Ollama uses. To that parser, `ſtream`
/// and `STREAM` both mean `stream`.
pub fn is_same_name(one: &str, other: &str) -> bool {
    if one.is_ascii() && other.is_ascii() {
        return one.eq_ignore_ascii_case(other);
    }
    let fold = |c: char| c.to_uppercase().flat_map(char::to_lowercase);
    one.chars().flat_map(fold).eq(other.chars().flat_map(fold))
}

/// Calls `each` with every item of a JSON array, one at a time. Any other value has no items.
pub fn for_each_item<'a>(
    array: &'a RawValue,
    mut each: impl FnMut(&'a RawValue) -> Result<()>,
) -> Result<()> {
    let mut outcome = Ok(());
    if array.get().starts_with('[') {
        let mut visit = |item| {
            outcome = each(item);
            outcome.is_ok()
        };
        // The array is known to be well-formed, so this fails only if `each` has stopped it early.
        array.deserialize_seq(Items(&mut visit)).ok();
    }
    outcome
}

/// Returns the string in the field `name` of a JSON object that is forwarded to the app unchanged.
/// It fails if the object has that field twice, as the app might use the value that wasn't checked.
pub fn sole_text(object: &RawValue, name: &str) -> Result<Option<String>> {
    if !object.get().starts_with('{') {
        return Ok(None);
    }
    match object.deserialize_map(Named(name)).map_err(unreadable)? {
        (_, 2..) => Err(Error::invalid(format!("An object in the body has `{name}` twice."))),
        (value, _) => Ok(value.and_then(|value| serde_json::from_str(value.get()).ok())),
    }
}

/// Fails unless all of `body` is valid JSON. Reading it as `RawValue`s wouldn't notice an invalid
/// escape inside a string.
pub fn validate(body: &[u8]) -> Result<()> {
    serde_json::from_slice::<Valid>(body).map(drop).map_err(unreadable)
}

fn unreadable(cause: serde_json::Error) -> Error {
    Error::invalid(format!("The body must be uncompressed JSON in UTF-8: {cause}."))
}

impl Serialize for Object<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.fields())
    }
}

impl<'a> Deserialize<'a> for Object<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self::default())
    }
}

impl<'a> Visitor<'a> for Object<'a> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut map: A) -> Result<Self, A::Error> {
        let mut count = 0;
        while let Some((name, value)) = map.next_entry::<String, &RawValue>()? {
            count += 1;
            if count > MAX_FIELDS || name.len() > MAX_NAME_BYTES {
                return Err(de::Error::custom("it has too many fields, or too long a name"));
            }
            self.insert(name.into(), Cow::Borrowed(value));
        }
        Ok(self)
    }
}

/// Visits an array's items for as long as the function returns true.
struct Items<F>(F);

impl<'a, F: FnMut(&'a RawValue) -> bool> Visitor<'a> for Items<F> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an array")
    }

    fn visit_seq<A: SeqAccess<'a>>(mut self, mut items: A) -> Result<(), A::Error> {
        while items.next_element()?.is_some_and(&mut self.0) {}
        Ok(())
    }
}

/// Finds the last field of an object that has this name, and counts how many have it.
struct Named<'a>(&'a str);

impl<'a> Visitor<'a> for Named<'_> {
    type Value = (Option<&'a RawValue>, usize);

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        let (mut last, mut count) = (None, 0);
        while let Some((name, value)) = map.next_entry::<String, _>()? {
            if is_same_name(&name, self.0) {
                (last, count) = (Some(value), count + 1);
            }
        }
        Ok((last, count))
    }
}

/// Deserializing into this type decodes any JSON value in full and keeps nothing, which checks that
/// the value is valid.
struct Valid;

impl<'a> Deserialize<'a> for Valid {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Self)
    }
}

macro_rules! accept {
    ($($method:ident($($kind:ty)?)),*) => {
        $(fn $method<E>(self $(, _: $kind)?) -> Result<Self, E> { Ok(self) })*
    };
}

impl<'a> Visitor<'a> for Valid {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("JSON")
    }

    accept!(
        visit_unit(),
        visit_bool(bool),
        visit_i64(i64),
        visit_u64(u64),
        visit_f64(f64),
        visit_str(&str)
    );

    fn visit_seq<A: SeqAccess<'a>>(self, mut items: A) -> Result<Self, A::Error> {
        while items.next_element::<Self>()?.is_some() {}
        Ok(self)
    }

    fn visit_map<A: MapAccess<'a>>(self, mut map: A) -> Result<Self, A::Error> {
        while map.next_entry::<Self, Self>()?.is_some() {}
        Ok(self)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use serde_json::Value;

    use super::*;

    proptest! {
        #![proptest_config(crate::domain::seeded())]

        #[test]
        fn a_field_is_written_once_with_the_value_that_was_read(
            names in prop::collection::vec("(stream|STREAM|ſtream|str\\\\u0065am|other)", 1..6)
        ) {
            let fields = names.iter().enumerate().map(|(place, name)| format!("\"{name}\":{place}"));
            let body = format!("{{{}}}", fields.collect::<Vec<_>>().join(","));
            let object = Object::read(body.as_bytes()).unwrap();

            let written = String::from_utf8(object.to_bytes().unwrap()).unwrap();
            let parsed: Value = serde_json::from_str(&written).unwrap();
            let rivals = parsed.as_object().unwrap().iter().filter(|(name, _)| *name != "other");
            let read: Option<Value> = object.get("stream", "anything").unwrap();
            prop_assert_eq!(rivals.map(|(_, value)| value.clone()).collect::<Vec<_>>(), Vec::from_iter(read));
            prop_assert!(written.matches(':').count() <= 2);
        }
    }
}
