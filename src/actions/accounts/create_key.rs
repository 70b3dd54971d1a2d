use super::Key;
use crate::access::locks;
use crate::actions::prelude::*;
use crate::domain::caller::Credential;
use crate::domain::secret::{API_KEY_PREFIX, Secret, random_hex};
use crate::domain::text::ShortText;

const MOST_KEYS: i64 = 5;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct CreateKey {
    /// What the key is for.
    name: Option<ShortText>,
    /// `full` by default. A `check` key, for an agent's backend, may only check.
    scope: Option<KeyScope>,
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
enum KeyScope {
    Full,
    Check,
}

#[derive(Serialize, JsonSchema)]
pub struct NewKey {
    key: KeyWithSecret,
}

#[derive(Serialize, JsonSchema)]
struct KeyWithSecret {
    #[serde(flatten)]
    key: Key,
    /// Shown only this once.
    secret: Secret,
}

pub async fn create_key(tx: &mut Tx<'_>, params: &CreateKey) -> Result<Created<NewKey>> {
    let actor = tx.caller.actor()?;
    // The key could use `adminMode`, which the session may not.
    if actor.role.is_internal() && matches!(actor.credential, Credential::Session(_)) {
        return Err(Error::forbidden(
            "An internal role can't make a key after signing in by mail. Use another credential.",
        ));
    }
    let user_id = actor.id;
    locks::profile(tx.conn, user_id, "x-user-id").await?;
    let held: i64 =
        api_keys::table.filter(api_keys::user_id.eq(user_id)).count().get_result(tx.conn).await?;
    if held >= MOST_KEYS {
        return Err(Error::invalid(format!(
            "A profile may have {MOST_KEYS} keys. Remove one with `delete-key` first."
        )));
    }

    let secret = Secret::from(format!("{API_KEY_PREFIX}{}", random_hex()));
    let key = diesel::insert_into(api_keys::table)
        .values((
            api_keys::user_id.eq(user_id),
            api_keys::digest.eq(secret.digest()),
            api_keys::prefix.eq(secret.start(API_KEY_PREFIX.len() + 4)),
            api_keys::name.eq(params.name.as_ref().map(ShortText::as_str)),
            api_keys::scope.eq(if matches!(params.scope, Some(KeyScope::Check)) {
                "check"
            } else {
                "full"
            }),
        ))
        .returning(Key::as_returning())
        .get_result(tx.conn)
        .await?;
    Ok(Created(NewKey { key: KeyWithSecret { key, secret } }))
}
