use crate::actions::prelude::*;
use crate::domain::names::UrlName;
use crate::domain::secret::Secret;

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
#[derive(Serialize, JsonSchema, QueryableByName)]
#[diesel(table_name = agents)]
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
    let find = sql("
        SELECT genie.id, name, url_name, is_public
        FROM (SELECT) AS asked
        LEFT JOIN agent_access_grants AS link ON link.token_digest = $3
        JOIN agents AS genie
          ON genie.id = coalesce($1, link.agent_id, (SELECT id FROM agents WHERE url_name = $2))
        WHERE url_name = coalesce($2, url_name) AND ($3 IS NULL OR link.agent_id = genie.id)")
    .bind(params.id)
    .bind(params.url_name.as_ref().map(UrlName::as_str))
    .bind(params.token.as_ref().map(Secret::digest));
    let genie =
        cx.services.db.with(async |conn| Ok(find.get_result(conn).await.optional()?)).await?;
    Ok(FoundGenie { genie: genie.ok_or_else(Error::no_genie)? })
}
