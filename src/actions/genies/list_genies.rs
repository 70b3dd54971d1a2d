use diesel::sql_types::BigInt;

use crate::access::records::Genie;
use crate::actions::prelude::*;
use crate::domain::paging::More;

#[derive(Serialize, JsonSchema)]
pub struct Genies {
    genies: Vec<ListedGenie>,
    #[serde(flatten)]
    more: More,
}

#[derive(Serialize, JsonSchema, QueryableByName)]
struct ListedGenie {
    #[serde(flatten)]
    #[diesel(embed)]
    genie: Genie,
    #[diesel(sql_type = BigInt)]
    pending_requests: i64,
    #[serde(skip)]
    #[diesel(sql_type = BigInt)]
    seq: i64,
}

pub async fn list_genies(cx: &Context<'_>, params: &ListOwn) -> Result<Genies> {
    let actor = cx.caller.actor()?;
    let filter = if actor.manages_every_genie() { "true" } else { "owner_id = $1" };
    let window = params.window();
    let list = sql(format!(
        "SELECT *, (SELECT count(*) FROM agent_access_requests
                    WHERE agent_id = agents.id AND solution IS NULL) AS pending_requests
         FROM agents WHERE {filter} AND seq < $2 ORDER BY seq DESC LIMIT $3"
    ))
    .bind(actor.id)
    .bind(window.before())
    .bind(window.fetch());
    let rows: Vec<ListedGenie> =
        cx.services.db.with(async |conn| Ok(list.load(conn).await?)).await?;
    let (genies, more) = window.page(rows.into_iter().map(|row| (row.seq, row)));
    Ok(Genies { genies, more })
}
