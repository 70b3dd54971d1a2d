use crate::actions::prelude::*;
use crate::domain::text::ShortText;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct ListRequests {
    /// The Genie.
    id: GenieId,
    /// Only the requests in this state.
    status: Option<Status>,
    /// Only rows in which this text occurs, in any case.
    search: Option<ShortText>,
    #[serde(flatten)]
    paging: Paging,
}

#[derive(Clone, Copy, Serialize, Deserialize, JsonSchema, strum::IntoStaticStr)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
enum Status {
    Pending,
    Approved,
    Denied,
}

#[derive(Serialize, JsonSchema)]
pub struct Requests {
    requests: Vec<ListedRequest>,
    #[serde(flatten)]
    more: More,
}

#[derive(Serialize, JsonSchema)]
struct ListedRequest {
    #[serde(flatten)]
    request: AccessRequest,
    /// Whether that address has live access now, as it does when it asks for more time.
    has_access: bool,
}

pub async fn requests(cx: &Context<'_>, params: &ListRequests) -> Result<Requests> {
    let status = params.status.map(Into::into);
    let search = params.search.as_ref().map(ShortText::as_str);
    let Page { rows, more, .. } = cx
        .list(params.paging, async |listing| {
            store::requests::list(listing, params.id, status, search).await
        })
        .await?;
    let requests =
        rows.into_iter().map(|(request, has_access)| ListedRequest { request, has_access });
    Ok(Requests { requests: requests.collect(), more })
}
