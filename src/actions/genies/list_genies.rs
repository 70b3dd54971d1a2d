use crate::actions::prelude::*;

#[derive(Serialize, JsonSchema)]
pub struct Genies {
    genies: Vec<ListedGenie>,
}

#[derive(Serialize, JsonSchema)]
struct ListedGenie {
    #[serde(flatten)]
    genie: Genie,
    pending_requests: i64,
    /// Why the guard that last started for this Genie can't enforce its limits, and how to mend
    /// that.
    #[serde(skip_serializing_if = "Option::is_none")]
    limit_warning: Option<String>,
}

pub async fn list_genies(cx: &Context<'_>, conn: &Conn, paging: &Paging) -> Result<Listed<Genies>> {
    let (rows, more) = store::genies::list(cx.listing(conn, *paging)?).await?;
    let genies = rows.into_iter().map(|(genie, pending_requests, limit_warning)| ListedGenie {
        genie,
        pending_requests,
        limit_warning,
    });
    Ok(Listed(Genies { genies: genies.collect() }, more))
}
