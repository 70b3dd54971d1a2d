use diesel::sql_types::{Binary, Nullable, Text};

use super::GrantWithLink;
use crate::access::listing::Listing;
use crate::access::records::Grant;
use crate::actions::prelude::*;
use crate::domain::keyring::Sealed;
use crate::domain::numbers::PageSize;
use crate::domain::paging::{Cursor, More, Window};

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct List {
    /// The Genie.
    id: GenieId,
    /// True for only the grants made for one address, false for only the others.
    personal: Option<bool>,
    /// Rows on a page.
    limit: Option<PageSize>,
    /// The `nextCursor` of the page before.
    cursor: Option<Cursor>,
}

#[derive(Serialize, JsonSchema)]
pub struct Grants {
    grants: Vec<GrantWithLink>,
    #[serde(flatten)]
    more: More,
}

#[derive(QueryableByName)]
struct Row {
    #[diesel(embed)]
    grant: Grant,
    #[diesel(sql_type = Nullable<Binary>)]
    live_token: Option<Sealed>,
    #[diesel(sql_type = Text)]
    url_name: String,
}

pub async fn list(cx: &Context<'_>, params: &List) -> Result<Grants> {
    let filter = match params.personal {
        None => "true",
        Some(true) => "(email IS NOT NULL) = true",
        Some(false) => "(email IS NOT NULL) = false",
    };
    let rows = format!(
        "SELECT id AS position, id, agent_id, max_uses, use_count, expires_at, last_used_at,
                granted_by, created_at, label, email, user_id, genie.url_name,
                CASE WHEN live(expires_at) THEN token_sealed END AS live_token
         FROM agent_access_grants WHERE agent_id = $1 AND {filter}"
    );
    let window = Window::new(params.limit, params.cursor);
    let (rows, more) =
        Listing::of(cx, Thing::Genie(params.id), window, &rows)?.load::<Row>().await?;

    let links = cx.services.links.to(params.id, rows.first().map_or("", |row| &row.url_name));
    let reveal = |row: Row| {
        let token =
            row.live_token.map(|sealed| cx.services.keyring.open_secret(&sealed)).transpose()?;
        Ok(GrantWithLink {
            grant: row.grant,
            url: token.as_ref().map(|token| links.with(token)),
            token,
        })
    };
    Ok(Grants { grants: rows.into_iter().map(reveal).collect::<Result<_>>()?, more })
}
