use super::GrantWithLink;
use crate::actions::prelude::*;
use crate::domain::text::ShortText;
use crate::store::grants::ListedGrant;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct List {
    /// The Genie.
    id: GenieId,
    /// True for only the grants made for one address, false for only the others.
    personal: Option<bool>,
    /// Only rows in which this text occurs, in any case.
    search: Option<ShortText>,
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
    let Page { genie, rows, more } = match (params.personal, &params.search) {
        (None, None) => cx.page(params.id, params.paging).await?,
        (personal, search) => {
            let search = search.as_ref().map(ShortText::as_str);
            cx.list(params.paging, async |listing| {
                store::grants::list_matching(listing, params.id, personal, search).await
            })
            .await?
        }
    };

    let keyring = &cx.services.keyring;
    let links = genie.links(&cx.services.links);
    let reveal = |ListedGrant { grant, is_live, last_seen_at }| match is_live {
        true => Ok(GrantWithLink { last_seen_at, ..GrantWithLink::new(grant, &links, keyring)? }),
        false => Ok(GrantWithLink { grant, token: None, url: None, last_seen_at }),
    };
    Ok(Grants { grants: rows.into_iter().map(reveal).collect::<Result<_>>()?, more })
}
