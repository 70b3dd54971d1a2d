use super::GrantWithLink;
use crate::actions::prelude::*;
use crate::domain::domains::Domain;
use crate::domain::numbers::MaxUses;
use crate::domain::text::ShortText;
use crate::rules::{proving, tokens};
use anyhow::Context as _;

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
    /// Whether a newcomer must prove an address, with a mailed code or by being signed in.
    require_email: Option<bool>,
    /// The whole domains that this address may have. It implies `require_email`.
    #[schemars(length(max = 100))]
    domains: Option<Vec<Domain>>,
}

#[derive(Serialize, JsonSchema)]
pub struct NewGrant {
    grant: GrantWithLink,
}

pub async fn create(
    cx: &Context<'_>,
    tx: &mut Tx<'_>,
    params: &Create,
) -> Result<Created<NewGrant>> {
    let actor = cx.actor()?;
    let (genie, mut drawn) = try_join!(
        ownership::lock(tx.conn, actor, Target::Genie(params.id)),
        clock::draw(tx.conn, 1)
    )?;

    let id = drawn.grant_ids.pop().context("no id was drawn")?;
    let plain = tokens::new_grant(id, genie.id, actor.id, drawn.now, tx.keyring)?;
    let grant = Grant {
        max_uses: params.max_uses.map_or(0, MaxUses::get),
        expires_at: params.expires_at,
        label: params.label.as_ref().map_or(plain.label, ShortText::to_string),
        ..plain
    };
    let grant = proving::asking(grant, params.require_email, params.domains.as_deref())?;
    let mut changes = Changes::default();
    changes.add_grant(grant.clone());
    tx.store(changes)?;

    let links = genie.links(&cx.services.links);
    Ok(Created(NewGrant { grant: GrantWithLink::new(grant, &links, tx.keyring)? }))
}
