//! From the bytes of a body to an `Action`. All the spellings that clients use end here: what each
//! parameter accepts follows from its type's schema, so no action knows about any of this.

mod coerce;
mod fields;
mod syntax;
#[cfg(test)]
mod tests;

use std::sync::LazyLock;

use serde::Deserialize;
use serde_json::Value;

use crate::dispatch::Action;
use crate::dispatch::catalogue::{CATALOGUE, Entry};
use crate::domain::error::{Code, Error, Result};
use crate::domain::ids::GenieId;
use crate::domain::user_id::UserIds;
use fields::{Field, Kind};
use syntax::{Members, Raw};

const RESOURCE: &str = "genie-access";

struct Form {
    entry: &'static Entry,
    fields: Vec<Field>,
}

/// The form of every action.
fn forms(user_ids: UserIds) -> &'static [Form] {
    fn all(user_ids: UserIds) -> Vec<Form> {
        CATALOGUE.iter().map(|entry| Form { entry, fields: fields::of(entry, user_ids) }).collect()
    }
    static WITH_UUIDS: LazyLock<Vec<Form>> = LazyLock::new(|| all(UserIds::Uuid));
    static WITH_TEXT: LazyLock<Vec<Form>> = LazyLock::new(|| all(UserIds::Text));
    match user_ids {
        UserIds::Uuid => &WITH_UUIDS,
        UserIds::Text => &WITH_TEXT,
    }
}

/// A body whose action is known, and whose parameters are still as they were sent.
pub struct Request {
    form: &'static Form,
    params: Members,
    pub admin_mode: bool,
}

impl Request {
    pub fn read(body: &[u8], is_form: bool, user_ids: UserIds) -> Result<Self> {
        let mut params = flatten(syntax::parse(body, is_form)?)?;
        if take(&mut params, &["resource"], &Kind::Word)?
            .is_some_and(|resource| resource != RESOURCE)
        {
            return Err(Code::InvalidAction
                .because(format!("Unknown `resource`. This service has only `{RESOURCE}`.")));
        }
        let Some(Value::String(name)) = take(&mut params, &["action"], &Kind::Word)? else {
            return Err(Error::invalid(r#"`action` is required, as in {"action":"list-genies"}."#));
        };
        let form = forms(user_ids)
            .iter()
            .find(|form| form.entry.name == name)
            .ok_or_else(|| unknown_action(&name))?;
        let admin_mode = take(&mut params, &["adminMode", "admin_mode"], &Kind::Boolean)?
            == Some(Value::Bool(true));
        Ok(Self { form, params, admin_mode })
    }

    pub fn entry(&self) -> &'static Entry {
        self.form.entry
    }

    /// Sets the `id` parameter to this Genie. A body that names another is then refused.
    pub fn about(mut self, genie: GenieId) -> Self {
        self.params.push(("id".into(), Raw::Text(genie.0.to_string())));
        self
    }

    /// `header` gives the value of a request header, for a parameter that may come in one.
    pub fn into_action<'h>(
        self,
        header: impl Fn(&str) -> Result<Option<&'h str>>,
    ) -> Result<Action> {
        let Self { form: Form { entry, fields }, mut params, .. } = self;
        for field in fields {
            if let Some(text) = field.header.as_deref().map(&header).transpose()?.flatten() {
                params.push((field.name.clone(), Raw::Text(text.into())));
            }
        }
        // `id` is allowed on every action. Where it is unused or null, it is as good as absent.
        let uses_id = fields.iter().any(|field| field.name == "id");
        params.retain(|(key, value)| key != "id" || (uses_id && !matches!(value, Raw::Null)));

        let mut clean = coerce::object(params, fields)?;
        clean.insert("action".into(), entry.name.as_str().into());
        let clean = Value::Object(clean);
        Action::deserialize(&clean).map_err(|error| match (entry.signature.fault)(&clean) {
            Some(fault) => Error::invalid(format!("`{}` {}.", fault.path(), fault.inner())),
            None => error.into(),
        })
    }
}

/// Lifts the members of `data` to the top, so that flat and nested parameters are alike.
fn flatten(members: Members) -> Result<Members> {
    let mut flat = Members::with_capacity(members.len());
    for (key, value) in members {
        if key != "data" {
            flat.push((key, value));
            continue;
        }
        match value.unpacked() {
            Raw::Object(nested) => flat.extend(nested),
            value if value.is_blank() => {}
            _ => {
                return Err(Error::invalid(
                    "`data` must be an object that holds the action's parameters.",
                ));
            }
        }
    }
    Ok(flat)
}

/// Removes one of the fields that every action has, and gives its value.
fn take(members: &mut Members, names: &[&str], kind: &Kind) -> Result<Option<Value>> {
    let mut found = None;
    for (key, raw) in members.extract_if(.., |(key, _)| names.contains(&key.as_str())) {
        if !raw.is_blank() {
            let value = coerce::value(raw, kind).map_err(|fault| fault.within(&key))?;
            if found.replace(value.clone()).is_some_and(|earlier| earlier != value) {
                return Err(coerce::Fault::repeated(&key).into());
            }
        }
    }
    Ok(found)
}

fn unknown_action(name: &str) -> Error {
    let names: Vec<&str> = CATALOGUE.iter().map(|entry| entry.name.as_str()).collect();
    let nearest = coerce::nearest(name, names.iter().copied()).unwrap_or_default();
    Code::InvalidAction.because(format!(
        "Unknown `action`. Did you mean `{nearest}`? Actions: {}.",
        names.join(", ")
    ))
}
