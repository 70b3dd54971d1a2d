use crate::actions::prelude::*;
use crate::db::Conn;
use crate::domain::names::UrlName;
use crate::domain::secret::Secret;
use crate::store::genies::{self, Named};
use crate::store::grants;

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
    /// Present if a `token` was given.
    #[serde(skip_serializing_if = "Option::is_none")]
    link: Option<LinkSummary>,
}

/// What the holder of a link may know of it.
#[derive(Serialize, JsonSchema)]
struct LinkSummary {
    state: LinkState,
    expires_at: Option<Timestamp>,
    require_email: bool,
    /// The name of whoever made it, if they have one.
    shared_by: Option<String>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
enum LinkState {
    Open,
    Expired,
    Exhausted,
}

/// What anyone may know of a Genie.
#[derive(Serialize, JsonSchema)]
struct GenieSummary {
    id: GenieId,
    name: String,
    url_name: String,
    is_public: bool,
    description: Option<String>,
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
    let load = async |conn: &Conn| {
        try_join!(
            genies::find(conn, named),
            grants::with_token(conn, named.token),
            profiles::giver_of(conn, named.token),
            clock::now(conn)
        )
    };
    let (genie, grant, giver, now) = cx.read(load).await?;
    let Genie { id, name, url_name, is_public, description, .. } =
        genie.ok_or_else(Error::no_genie)?;
    let link = grant.map(|grant| LinkSummary {
        state: match (now.is_before(grant.expires_at), grant.is_used_up()) {
            (false, _) => LinkState::Expired,
            (true, true) => LinkState::Exhausted,
            (true, false) => LinkState::Open,
        },
        expires_at: grant.expires_at,
        require_email: grant.require_email,
        shared_by: giver.and_then(|giver| giver.full_name),
    });
    Ok(FoundGenie { genie: GenieSummary { id, name, url_name, is_public, description }, link })
}
