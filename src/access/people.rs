//! Finding profiles. A deleted one keeps its row, and is never found.

use uuid::Uuid;

use super::records::Profile;
use crate::db::prelude::*;
use crate::domain::email::Email;
use crate::domain::error::Result;

pub async fn find(conn: &mut Conn, id: Uuid) -> Result<Option<Profile>> {
    let profile = profiles::table.find(id).filter(profiles::deleted_at.is_null());
    Ok(profile.select(Profile::as_select()).first(conn).await.optional()?)
}

pub async fn holder_of(conn: &mut Conn, email: &Email) -> Result<Option<Uuid>> {
    let holder = profiles::table.filter(profiles::email.eq(email));
    Ok(holder.select(profiles::id).first(conn).await.optional()?)
}
