use crate::access::listing::Listing;
use crate::access::records::AccessRequest;
use crate::actions::prelude::*;
use crate::domain::numbers::PageSize;
use crate::domain::paging::{Cursor, More, Window};

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct ListRequests {
    /// The Genie.
    id: GenieId,
    /// Only the requests in this state.
    status: Option<Status>,
    /// Rows on a page.
    limit: Option<PageSize>,
    /// The `nextCursor` of the page before.
    cursor: Option<Cursor>,
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
enum Status {
    Pending,
    Approved,
    Denied,
}

#[derive(Serialize, JsonSchema)]
pub struct Requests {
    requests: Vec<AccessRequest>,
    #[serde(flatten)]
    more: More,
}

pub async fn requests(cx: &Context<'_>, params: &ListRequests) -> Result<Requests> {
    let filter = match params.status {
        None => "true",
        Some(Status::Pending) => "coalesce(solution, 'pending') = 'pending'",
        Some(Status::Approved) => "coalesce(solution, 'pending') = 'approved'",
        Some(Status::Denied) => "coalesce(solution, 'pending') = 'denied'",
    };
    let rows = format!(
        "SELECT seq AS position, * FROM agent_access_requests WHERE agent_id = $1 AND {filter}"
    );
    let window = Window::new(params.limit, params.cursor);
    let (requests, more) = Listing::of(cx, Thing::Genie(params.id), window, &rows)?.load().await?;
    Ok(Requests { requests, more })
}
