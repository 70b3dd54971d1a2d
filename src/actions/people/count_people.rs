use crate::actions::prelude::*;
use crate::domain::text::ShortText;
use crate::store::people::{self, Filter, PeopleTotals, WayIn};

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct CountPeople {
    /// The Genie.
    id: GenieId,
    /// As in `list-people`.
    search: Option<ShortText>,
    /// As in `list-people`.
    way: Option<WayIn>,
}

pub async fn count_people(cx: &Context<'_>, params: &CountPeople) -> Result<PeopleTotals> {
    let (actor, search) = (cx.actor()?, params.search.as_ref().map(ShortText::as_str));
    let filter = Filter { genie: params.id, search, status: None, way: params.way };
    cx.read(async |conn| people::count(conn, actor, filter).await).await
}
