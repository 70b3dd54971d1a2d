use super::ListedPerson;
use crate::actions::prelude::*;
use crate::domain::numbers::PageSize;
use crate::domain::text::ShortText;
use crate::store::people::{self, Filter, PeopleCursor, Status, WayIn};

const USUAL_PAGE: i32 = 100;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct ListPeople {
    /// The Genie's id.
    id: GenieId,
    /// Lists only the people with this text, ignoring case, in their email, their name or the label
    /// of any share link that they used.
    search: Option<ShortText>,
    /// Lists only the people whose main (first-listed) access to the Genie has this status.
    status: Option<Status>,
    /// Lists only the people whose main (first-listed) access to the Genie is of this kind:
    /// `personal` if given to their email address or profile, or `link` if from a share link.
    way: Option<WayIn>,
    /// The number of people on a page, by default 100.
    limit: Option<PageSize>,
    /// The `nextCursor` of the previous page.
    cursor: Option<PeopleCursor>,
}

#[derive(Serialize, JsonSchema)]
pub struct PeoplePage {
    people: Vec<ListedPerson>,
    /// The `cursor` for the next page, or null on the last page.
    #[serde(rename = "nextCursor")]
    next_cursor: Option<PeopleCursor>,
}

impl ListPeople {
    /// Puts a filtered listing in the slow-query queue, as it may read everyone a Genie has let in.
    pub fn queue(&self, caller: &Caller) -> Option<Queue> {
        let is_filtered = self.search.is_some() || self.status.is_some();
        Some(if is_filtered { Queue::slow(caller.id()) } else { Queue::rarely_slow(caller.id()) })
    }
}

pub async fn list_people(cx: &Context<'_>, conn: &Conn, params: &ListPeople) -> Result<PeoplePage> {
    let search = params.search.as_ref().map(ShortText::as_str);
    let filter = Filter { genie: params.id, search, status: params.status, way: params.way };
    let page = (params.limit.map_or(USUAL_PAGE, PageSize::get), params.cursor);
    let (genie, people, next_cursor) = people::list(conn, cx.actor()?, filter, page).await?;

    let people = people.into_iter().map(|person| ListedPerson::new(cx, &genie, person));
    Ok(PeoplePage { people: people.collect(), next_cursor })
}
