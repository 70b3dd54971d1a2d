//! Parses a request's body into an `Action`, which is an API operation and its parameters. The
//! parameters' names and values are normalized here, as directed by their JSON Schema.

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
pub use coerce::typo_hint;
use fields::{Field, Kind};
use syntax::{Members, Raw};

const RESOURCE: &str = "genie-access";

struct ActionSpec {
    entry: &'static Entry,
    fields: Vec<Field>,
}

/// Returns every API operation's parameter list, built once per format of user id (UUID or text).
fn specs(user_ids: UserIds) -> &'static [ActionSpec] {
    fn all(user_ids: UserIds) -> Vec<ActionSpec> {
        let spec = |entry| ActionSpec { entry, fields: fields::of(entry, user_ids) };
        CATALOGUE.iter().map(spec).collect()
    }
    static WITH_UUIDS: LazyLock<Vec<ActionSpec>> = LazyLock::new(|| all(UserIds::Uuid));
    static WITH_TEXT: LazyLock<Vec<ActionSpec>> = LazyLock::new(|| all(UserIds::Text));
    match user_ids {
        UserIds::Uuid => &WITH_UUIDS,
        UserIds::Text => &WITH_TEXT,
    }
}

/// A parsed API request whose operation is known, but whose parameters are not yet validated.
pub struct Request {
    spec: &'static ActionSpec,
    params: Members,
    pub admin_mode: bool,
}

impl Request {
    pub fn read(body: &[u8], is_form: bool, user_ids: UserIds) -> Result<Self> {
        Self::read_at(None, body, is_form, user_ids)
    }

    /// Parses a request whose path may name the action, as `/genie-access/create` does. With such
    /// an `alias`, the body needs no `action`, and may be empty.
    pub fn read_at(
        alias: Option<&str>,
        body: &[u8],
        is_form: bool,
        user_ids: UserIds,
    ) -> Result<Self> {
        let in_path = alias.map(|name| find(&name.to_ascii_lowercase(), user_ids)).transpose()?;
        let mut params = match in_path {
            Some(_) if body.trim_ascii().is_empty() => Members::new(),
            _ => flatten(syntax::parse(body, is_form)?)?,
        };
        let resource = take(&mut params, &["resource"], &Kind::Word)?;
        if resource.is_some_and(|resource| resource != RESOURCE) {
            return Err(Code::InvalidAction
                .because(format!("Unknown `resource`. This service has only `{RESOURCE}`.")));
        }
        let in_body = take(&mut params, &["action"], &Kind::Word)?;
        let spec = match (in_path, in_body.as_ref().and_then(Value::as_str)) {
            (Some(spec), Some(name)) if name != spec.entry.name => {
                return Err(Error::invalid(format!(
                    "`action` differs from the path, which names `{}`. Leave `action` out.",
                    spec.entry.name
                )));
            }
            (Some(spec), _) => spec,
            (None, Some(name)) => find(name, user_ids)?,
            (None, None) => {
                let message = r#"`action` is required, as in {"action":"list-genies"}."#;
                return Err(Error::invalid(message));
            }
        };
        let admin_mode = take(&mut params, &["adminMode", "admin_mode"], &Kind::Boolean)?
            == Some(Value::Bool(true));
        Ok(Self { spec, params, admin_mode })
    }

    pub fn entry(&self) -> &'static Entry {
        self.spec.entry
    }

    /// Adds `genie` as the request's `id` parameter. If the request body names a different `id`,
    /// `into_action` refuses the request.
    pub fn about(mut self, genie: GenieId) -> Self {
        self.params.push(("id".into(), Raw::Text(genie.0.to_string())));
        self
    }

    /// Validates the parameters and builds the action. `header` looks up a request header by name,
    /// for the parameters that may be sent as headers.
    pub fn into_action<'h>(
        self,
        header: impl Fn(&str) -> Result<Option<&'h str>>,
    ) -> Result<Action> {
        let Self { spec: ActionSpec { entry, fields }, mut params, .. } = self;
        for field in fields {
            if let Some(text) = field.header.as_deref().map(&header).transpose()?.flatten() {
                params.push((field.name.clone(), Raw::Text(text.into())));
            }
        }
        // Clients may send the parameter `id` with any API action, so `id` is dropped if this
        // action has no such parameter, or if its value is null.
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

/// Moves the fields of a request's `data` object to the top level, as parameters may be in either.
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
                let message = "`data` must be an object that holds the action's parameters.";
                return Err(Error::invalid(message));
            }
        }
    }
    Ok(flat)
}

/// Removes the request fields that have one of `names`, and returns their value, which must be the
/// same for all. The function serves the fields that any API request may have, such as `action`.
fn take(members: &mut Members, names: &[&str], kind: &Kind) -> Result<Option<Value>> {
    let mut found = None;
    for (key, raw) in members.extract_if(.., |(key, _)| names.contains(&key.as_str())) {
        if !raw.is_blank() {
            let value = coerce::value(raw, kind).map_err(|fault| fault.within(&key))?;
            if found.replace(value.clone()).is_some_and(|earlier| earlier != value) {
                return Err(coerce::FieldError::repeated(&key).into());
            }
        }
    }
    Ok(found)
}

fn find(name: &str, user_ids: UserIds) -> Result<&'static ActionSpec> {
    specs(user_ids).iter().find(|spec| spec.entry.name == name).ok_or_else(|| {
        let names: Vec<&str> = CATALOGUE.iter().map(|entry| entry.name.as_str()).collect();
        let (hint, all) = (coerce::typo_hint(name, &names), names.join(", "));
        Code::InvalidAction.because(format!("Unknown `action`. {hint}Actions: {all}."))
    })
}
