use crate::actions::prelude::*;
use crate::domain::text::ShortText;
use crate::store::people::{self, Filter, PeopleTotals, WayIn};

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct CountPeople {
    /// The Genie's id.
    id: GenieId,
    /// Counts only the people with this text, ignoring case, in their email, their name or the label
    /// of any share link that they used.
    search: Option<ShortText>,
    /// Counts only the people whose main (first-listed) access to the Genie is of this kind:
    /// `personal` if given to their email address or profile, or `link` if from a share link.
    way: Option<WayIn>,
}

pub async fn count_people(
    cx: &Context<'_>,
    conn: &Conn,
    params: &CountPeople,
) -> Result<PeopleTotals> {
    let search = params.search.as_ref().map(ShortText::as_str);
    let filter = Filter { genie: params.id, search, status: None, way: params.way };
    people::count(conn, cx.actor()?, filter).await
}
