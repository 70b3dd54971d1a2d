use crate::actions::prelude::*;
use std::slice;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct UnblockAddress {
    /// The Genie's id.
    id: GenieId,
    /// The email address to unblock, with or without a `+tag`. It gets no access back.
    email: Email,
}

pub async fn unblock_address(
    cx: &Context<'_>,
    params: &UnblockAddress,
) -> Result<Written<Deleted>> {
    let people = People { emails: slice::from_ref(&params.email), ..People::default() };
    cx.edit(Target::Genie(params.id), people, |Locked { roster, .. }| {
        rules::blocking::lift(roster);
        Ok(DELETED)
    })
    .await
}
