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
    /// Why the Genie's most recently started guard (the proxy that protects its app) can't enforce
    /// the Genie's usage limits, and how to fix that.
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
