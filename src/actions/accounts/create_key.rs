use crate::actions::prelude::*;
use crate::domain::caller::Credential;
use crate::domain::secret::{API_KEY_PREFIX, Secret, random_hex};
use crate::domain::text::ShortText;
use crate::store::keys;

const MOST_KEYS: i64 = 5;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct CreateKey {
    /// A name that says what the API key is for.
    name: Option<ShortText>,
    /// The API key's scope, `full` by default. A key with the scope `check`, meant for a Genie's
    /// backend, may only call the API actions `check`, `check-many`, `spend`, `settle` and
    /// `balance`.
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
    /// The API key's secret, which is shown only in this response.
    secret: Secret,
}

pub async fn create_key(
    cx: &Context<'_>,
    tx: &mut Tx<'_>,
    params: &CreateKey,
) -> Result<Created<NewKey>> {
    let actor = cx.actor()?;
    if matches!(actor.credential, Credential::AnonymousJwt) {
        return Err(Error::forbidden(
            "A token with `is_anonymous` can't make a key. Sign in with an account first.",
        ));
    }
    // Staff who signed in by an emailed link lack admin rights, and an API key would give them.
    if actor.role.is_internal() && matches!(actor.credential, Credential::Session(_)) {
        return Err(Error::forbidden(
            "An internal role can't make a key after signing in by mail. Use another credential.",
        ));
    }
    let (profile, held, now) = try_join!(
        profiles::lock(tx.conn, actor.id),
        keys::count(tx.conn, actor.id),
        clock(tx.conn)
    )?;
    profile.ok_or_else(|| Error::no_profile("x-user-id"))?;
    if held >= MOST_KEYS {
        return Err(Error::invalid(format!(
            "A profile may have {MOST_KEYS} keys. Remove one with `delete-key` first."
        )));
    }

    let secret = Secret::from(format!("{API_KEY_PREFIX}{}", random_hex()));
    let key = Key {
        id: Uuid::new_v4(),
        name: params.name.as_ref().map(ShortText::to_string),
        scope: if matches!(params.scope, Some(KeyScope::Check)) { "check" } else { "full" }.into(),
        prefix: secret.start(API_KEY_PREFIX.len() + 4),
        created_at: now,
    };
    keys::add(tx, actor.id, &key, &secret.digest())?;
    Ok(Created(NewKey { key: KeyWithSecret { key, secret } }))
}
