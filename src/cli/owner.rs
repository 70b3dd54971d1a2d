use std::io::{self, Write};

use anyhow::{Context, Result, bail, ensure};
use clap::Args;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use uuid::Uuid;

use super::database;
use crate::app::App;
use crate::config::Config;
use crate::domain::user_id::UserId;
use crate::private_db::Purpose;

#[derive(Args)]
pub struct NewOwner {
    /// The email address of the person who will own Genies
    #[arg(long)]
    pub email: String,
    /// The id for the new Genie owner, to match their user id in your application [default: random;
    /// required where JWTs are set up]
    #[arg(long)]
    pub id: Option<String>,
    /// The full name of the person who will own Genies, used only if they have no account yet
    #[arg(long)]
    pub name: Option<String>,
}

pub async fn add(mut config: Config, owner: NewOwner) -> Result<()> {
    ensure!(
        owner.id.is_some() || !config.jwt.is_on(),
        "JWTs are set up, so --id is required: give the `sub` of the owner's tokens, \
         or they will be someone else when they sign in"
    );
    let _private_database = database::provide(&mut config, Purpose::Command).await?;
    let app = App::open(&config).await?;
    let id = ensure_profile(&app, &owner).await?;
    let key = create_key(&app, id, "owner add").await?;
    Ok(writeln!(io::stdout(), "{key}")?)
}

/// Finds or creates a Genie owner's profile. An existing profile with the role `consumer`, which
/// can't own Genies, is promoted to `standard_user`.
pub async fn ensure_profile(app: &App, owner: &NewOwner) -> Result<Uuid> {
    let NewOwner { email, id, name } = owner;
    let id = id.as_deref().map(|id| app.user_id(id)).transpose()?;
    let Some(existing) = app.profile_with_email(email).await? else {
        let id = id.unwrap_or_else(|| Uuid::new_v4().into());
        return create_profile(app, id, email, name.as_deref()).await;
    };
    if id.is_some_and(|id| id.uuid != existing) {
        bail!("{email} belongs to the profile {existing}; leave out --id, or give that one");
    }
    let me = app.perform(Some(existing), json!({"action": "me"})).await?;
    if field::<String>(&me, "/profile/role")? == "consumer" {
        let raise = json!({
            "action": "save-profile", "userId": existing, "email": email, "role": "standard_user",
        });
        app.perform(None, raise).await?;
    }
    Ok(existing)
}

async fn create_profile(app: &App, id: UserId, email: &str, name: Option<&str>) -> Result<Uuid> {
    // If the id is taken, `save-profile` would change that profile's email instead of failing.
    if app.has_profile(id.uuid).await? {
        let id = String::from(id);
        bail!("the profile {id} has another address; give that one as --email, or leave out --id");
    }
    let save = json!({"action": "save-profile", "userId": id, "email": email, "full_name": name});
    app.perform(None, save).await?;
    Ok(id.uuid)
}

pub async fn create_key(app: &App, owner: Uuid, name: &str) -> Result<String> {
    let answer = app.perform(Some(owner), json!({"action": "create-key", "name": name})).await?;
    field(&answer, "/key/secret")
}

pub fn field<T: DeserializeOwned>(answer: &Value, pointer: &str) -> Result<T> {
    let value = answer.pointer(pointer).with_context(|| format!("the answer has no {pointer}"))?;
    Ok(T::deserialize(value)?)
}
