//! Queueing mail.

use super::prelude::*;
use crate::db::deadline;
use crate::rules::changes::Mail;

/// Bulk mail lines up behind its own Genie's earlier mail; all other mail goes first.
const QUEUE: &str = "
    INSERT INTO deliveries (agent_id, kind, recipient, about, content_sealed, turn)
    SELECT $1, $2, mail.recipient, mail.about, mail.content,
           CASE WHEN $3 THEN mail.position + (
               SELECT coalesce(max(queued.turn), 0) FROM deliveries AS queued
               WHERE queued.agent_id = $1 AND queued.state = 'pending' AND queued.webhook_id IS NULL)
           ELSE 0 END
    FROM unnest($4, $5, $6) WITH ORDINALITY AS mail (recipient, about, content, position)";

pub(super) fn queue(tx: &mut Tx, mail: &[Mail]) -> Result<()> {
    let keyring = tx.keyring;
    let seal = |mail: &Mail| keyring.seal(serde_json::to_vec(&mail.letter.render()?)?);
    for alike in mail.chunk_by(|a, b| (a.genie, a.kind) == (b.genie, b.kind)) {
        let Some(&Mail { genie, kind, .. }) = alike.first() else { continue };
        deadline::allow_for_writes(alike.len());
        tx.write(
            sql(QUEUE)
                .bind(genie)
                .bind(kind.name())
                .bind(kind.is_bulk())
                .bind(column(alike, |mail| &mail.to))
                .bind(column(alike, |mail| mail.about.as_ref()))
                .bind(alike.iter().map(seal).collect::<anyhow::Result<Vec<_>>>()?),
        )?;
    }
    Ok(())
}
