use crate::access::listing::Listing;
use crate::access::records::Admission;
use crate::actions::prelude::*;
use crate::domain::numbers::PageSize;
use crate::domain::paging::{Cursor, More, Window};

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct ListAdmissions {
    /// The grant.
    id: RowId,
    /// Rows on a page.
    limit: Option<PageSize>,
    /// The `nextCursor` of the page before.
    cursor: Option<Cursor>,
}

#[derive(Serialize, JsonSchema)]
pub struct Admissions {
    admissions: Vec<Admission>,
    #[serde(flatten)]
    more: More,
}

pub async fn list_admissions(cx: &Context<'_>, params: &ListAdmissions) -> Result<Admissions> {
    let rows = "SELECT id AS position, id, user_id, created_at FROM admissions WHERE grant_id = $1";
    let window = Window::new(params.limit, params.cursor);
    let (admissions, more) = Listing::of(cx, Thing::Grant(params.id), window, rows)?.load().await?;
    Ok(Admissions { admissions, more })
}
