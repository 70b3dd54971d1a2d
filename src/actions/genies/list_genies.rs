use crate::actions::prelude::*;

#[derive(Serialize, JsonSchema)]
pub struct Genies {
    genies: Vec<ListedGenie>,
    #[serde(flatten)]
    more: More,
}

#[derive(Serialize, JsonSchema)]
struct ListedGenie {
    #[serde(flatten)]
    genie: Genie,
    pending_requests: i64,
}

pub async fn list_genies(cx: &Context<'_>, paging: &Paging) -> Result<Genies> {
    let actor = cx.actor()?;
    let (rows, more) =
        cx.read(async |conn| store::genies::list(conn, actor, *paging).await).await?;
    let genies =
        rows.into_iter().map(|(genie, pending_requests)| ListedGenie { genie, pending_requests });
    Ok(Genies { genies: genies.collect(), more })
}
