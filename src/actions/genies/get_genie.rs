use crate::actions::prelude::*;
use crate::domain::names::UrlName;
use crate::domain::secret::Secret;
use crate::store::genies::{self, Named};

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct GetGenie {
    /// The Genie. Give this, `url_name` or `token`; if you give several, they must agree.
    id: Option<GenieId>,
    /// The Genie's name in its links.
    url_name: Option<UrlName>,
    /// The token of one of its links, even an expired or used-up one.
    token: Option<Secret>,
}

#[derive(Serialize, JsonSchema)]
pub struct FoundGenie {
    genie: GenieSummary,
}

/// What anyone may know of a Genie.
#[derive(Serialize, JsonSchema)]
struct GenieSummary {
    id: GenieId,
    name: String,
    url_name: String,
    is_public: bool,
}

pub async fn get_genie(cx: &Context<'_>, params: &GetGenie) -> Result<FoundGenie> {
    if params.id.is_none() && params.url_name.is_none() && params.token.is_none() {
        return Err(Error::invalid("Name the Genie with `id`, `url_name` or `token`."));
    }
    let token = params.token.as_ref().map(Secret::digest);
    let named = Named {
        id: params.id,
        url_name: params.url_name.as_ref().map(UrlName::as_str),
        token: token.as_ref(),
    };
    let found = cx.read(async |conn| genies::find(conn, named).await).await?;
    let Genie { id, name, url_name, is_public, .. } = found.ok_or_else(Error::no_genie)?;
    Ok(FoundGenie { genie: GenieSummary { id, name, url_name, is_public } })
}
