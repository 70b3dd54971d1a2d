use crate::actions::prelude::*;
use crate::db::Conn;
use crate::domain::numbers::PageSize;
use crate::domain::secret::Secret;
use crate::domain::text::ShortText;
use crate::store::people::{self, Filter, PeopleCursor, Person, Status, WayIn};

const USUAL_PAGE: i32 = 100;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct ListPeople {
    /// The Genie.
    id: GenieId,
    /// Only those whose address, name or link's label holds this text, in any case.
    search: Option<ShortText>,
    /// Only those whose best way in is in this state.
    status: Option<Status>,
    /// Only those whose best way in is personal access, or a shared link.
    way: Option<WayIn>,
    /// Rows on a page; 100 by default.
    limit: Option<PageSize>,
    /// The `nextCursor` of the page before.
    cursor: Option<PeopleCursor>,
}

#[derive(Serialize, JsonSchema)]
pub struct PeoplePage {
    people: Vec<ListedPerson>,
    /// Null on the last page.
    #[serde(rename = "nextCursor")]
    next_cursor: Option<PeopleCursor>,
}

#[derive(Serialize, JsonSchema)]
struct ListedPerson {
    #[serde(flatten)]
    person: Person,
    /// Their live personal link.
    url: Option<Secret>,
}

pub async fn list_people(cx: &Context<'_>, params: &ListPeople) -> Result<PeoplePage> {
    let (actor, search) = (cx.actor()?, params.search.as_ref().map(ShortText::as_str));
    let filter = Filter { genie: params.id, search, status: params.status, way: params.way };
    let limit = params.limit.map_or(USUAL_PAGE, PageSize::get).unsigned_abs() as usize;
    let load = async |conn: &Conn| people::list(conn, actor, filter, (limit, params.cursor)).await;
    let (genie, people, next_cursor) = cx.read(load).await?;

    let links = genie.links(&cx.services.links);
    let with_link = |person: Person| {
        let token =
            person.token_sealed.as_ref().map(|token| cx.services.keyring.open_secret(token));
        Ok(ListedPerson { url: token.transpose()?.map(|token| links.with(&token)), person })
    };
    Ok(PeoplePage {
        people: people.into_iter().map(with_link).collect::<Result<_>>()?,
        next_cursor,
    })
}
