//! Queueing mail.

use super::letters::{Kind, Letter};
use crate::db::prelude::*;
use crate::domain::email::Email;
use crate::domain::error::Result;
use crate::domain::ids::GenieId;
use crate::domain::keyring::Keyring;

pub struct Mail {
    pub to: Email,
    /// Someone else whom the letter is about, and whose erasure deletes it.
    pub about: Option<Email>,
    pub letter: Letter,
}

/// Invitations line up behind their own Genie's earlier ones; all other mail goes first.
pub async fn post(
    conn: &mut Conn,
    keyring: &Keyring,
    genie: Option<GenieId>,
    kind: Kind,
    mails: &[Mail],
) -> Result<()> {
    let seal = |mail: &Mail| keyring.seal(serde_json::to_vec(&mail.letter.render()?)?);
    sql("INSERT INTO deliveries (agent_id, kind, recipient, about, content_sealed, turn)
         SELECT $1, $2, recipient, about, content,
                CASE WHEN $3 THEN position + (SELECT coalesce(max(turn), 0) FROM deliveries
                                              WHERE agent_id = $1 AND state = 'pending'
                                                AND webhook_id IS NULL)
                     ELSE 0 END
         FROM unnest($4, $5, $6) WITH ORDINALITY AS mail (recipient, about, content, position)")
    .bind(genie)
    .bind(kind.name())
    .bind(kind == Kind::Invitation)
    .bind(column(mails, |mail| &mail.to))
    .bind(column(mails, |mail| mail.about.as_ref()))
    .bind(mails.iter().map(seal).collect::<anyhow::Result<Vec<_>>>()?)
    .execute(conn)
    .await?;
    Ok(())
}
