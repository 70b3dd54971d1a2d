use super::{Create, GrantWithLink};
use crate::actions::prelude::*;

#[derive(Serialize, JsonSchema)]
pub struct NewGrant {
    grant: GrantWithLink,
}

pub async fn create(cx: &Context<'_>, params: &Create) -> Result<Written<Created<NewGrant>>> {
    let people = People { new_grants: 1, ..People::default() };
    cx.edit(Target::Genie(params.id), people, |Locked { genie, roster, .. }| {
        let grant = params.applied_to(roster.new_grant(cx.actor()?.id)?)?;
        roster.save_grant(grant.clone());
        let links = genie.links(&cx.services.links);
        Ok(Created(NewGrant { grant: GrantWithLink::new(grant, &links, roster.keyring) }))
    })
    .await
}
