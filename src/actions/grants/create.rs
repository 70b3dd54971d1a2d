use super::GrantWithLink;
use crate::access::records::{Grant, LABEL_LENGTH};
use crate::actions::prelude::*;
use crate::domain::numbers::MaxUses;
use crate::domain::secret::Secret;
use crate::domain::text::ShortText;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Create {
    /// The Genie.
    id: GenieId,
    /// How many visitors the link admits. 0, the default, is unlimited.
    max_uses: Option<MaxUses>,
    /// When the link, and the access of all who came in by it, ends.
    expires_at: Option<Timestamp>,
    /// By default, the token's first 6 characters.
    label: Option<ShortText>,
}

#[derive(Serialize, JsonSchema)]
pub struct NewGrant {
    grant: GrantWithLink,
}

pub async fn create(tx: &mut Tx<'_>, params: &Create) -> Result<Created<NewGrant>> {
    use agent_access_grants as link;

    let genie = own(tx, Thing::Genie(params.id)).await?;
    let token = Secret::generate();
    let default_label = token.start(LABEL_LENGTH);
    let grant = diesel::insert_into(link::table)
        .values((
            link::agent_id.eq(genie.id),
            link::token_digest.eq(token.digest()),
            link::token_sealed.eq(tx.keyring.seal(token.expose())?),
            link::label.eq(params.label.as_ref().map_or(default_label.as_str(), ShortText::as_str)),
            link::max_uses.eq(params.max_uses.map_or(0, MaxUses::get)),
            link::expires_at.eq(params.expires_at),
            link::granted_by.eq(genie.actor_id),
        ))
        .returning(Grant::as_returning())
        .get_result(tx.conn)
        .await?;
    tx.record(Event::created(EventType::GrantCreated, &grant));
    let url = tx.links.to(genie.id, &genie.url_name).with(&token);
    Ok(Created(NewGrant { grant: GrantWithLink { grant, token: Some(token), url: Some(url) } }))
}
