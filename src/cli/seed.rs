use std::fs::{self, File};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use serde_json::{Value, json};
use tracing::info;
use uuid::Uuid;

use super::first_owner::{PLACEHOLDER_EMAIL, PLACEHOLDER_NAME};
use super::owner::{self, NewOwner};
use crate::app::App;
use crate::private_db::key_file;

/// Seeds an empty database. Returns the file with the sample Genie owner's API key, if it exists.
pub async fn ensure(app: &App, data_dir: &Path) -> Result<Option<PathBuf>> {
    // An interrupted seeding leaves the database partly filled, so emptiness alone can't show that
    // seeding is needed. A marker file therefore exists from when seeding starts until it ends.
    let marker = data_dir.join("seeding");
    if marker.exists() || app.is_empty().await? {
        File::create(&marker)?.sync_all()?;
        seed(app, data_dir).await.context("cannot make the first owner")?;
        fs::remove_file(marker)?;
    }
    Ok(Some(data_dir.join(key_file::OWNER)).filter(|file| file.exists()))
}

/// Creates a sample Genie, its owner and the owner's API key. It is safe to rerun if interrupted.
async fn seed(app: &App, data_dir: &Path) -> Result<()> {
    let placeholder = NewOwner {
        email: PLACEHOLDER_EMAIL.to_owned(),
        id: None,
        name: Some(PLACEHOLDER_NAME.to_owned()),
    };
    // After an interruption, the owner may already exist, and even have their real address.
    let owner = match app.first_owner().await? {
        Some(owner) => owner.id,
        None => owner::ensure_profile(app, &placeholder).await?,
    };
    if list(app, owner, "genies").await?.is_empty() {
        let genie = json!({
            "action": "save-genie", "name": "Sample Genie", "url_name": "sample", "is_public": false,
        });
        app.perform(Some(owner), genie).await?;
    }
    for key in list(app, owner, "keys").await? {
        if key.get("name").is_some_and(|name| name == key_file::OWNER) {
            app.perform(Some(owner), json!({"action": "delete-key", "id": key.get("id")})).await?;
        }
    }
    let key = owner::create_key(app, owner, key_file::OWNER).await?;
    key_file::write(data_dir, key_file::OWNER, &key)?;
    info!("made the first owner and a sample Genie");
    Ok(())
}

async fn list(app: &App, owner: Uuid, things: &str) -> Result<Vec<Value>> {
    let answer = app.perform(Some(owner), json!({"action": format!("list-{things}")})).await?;
    owner::field(&answer, &format!("/{things}"))
}
