use super::GrantWithLink;
use crate::actions::prelude::*;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct List {
    /// The Genie.
    id: GenieId,
    /// True for only the grants made for one address, false for only the others.
    personal: Option<bool>,
    #[serde(flatten)]
    paging: Paging,
}

#[derive(Serialize, JsonSchema)]
pub struct Grants {
    grants: Vec<GrantWithLink>,
    #[serde(flatten)]
    more: More,
}

pub async fn list(cx: &Context<'_>, params: &List) -> Result<Grants> {
    let Page { genie, rows, more } = cx
        .list(params.paging, async |listing| {
            store::grants::list(listing, params.id, params.personal).await
        })
        .await?;

    let links = cx.services.links.to(genie.id, &genie.url_name, genie.url.as_deref());
    let reveal = |(grant, is_live)| match is_live {
        true => GrantWithLink::new(grant, &links, &cx.services.keyring),
        false => Ok(GrantWithLink { grant, token: None, url: None }),
    };
    Ok(Grants { grants: rows.into_iter().map(reveal).collect::<Result<_>>()?, more })
}
