use crate::actions::prelude::*;
use crate::domain::text::ShortText;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct ListEvents {
    /// The Genie.
    id: GenieId,
    /// Only rows in which this text occurs, in any case.
    search: Option<ShortText>,
    #[serde(flatten)]
    paging: Paging,
}

#[derive(Serialize, JsonSchema)]
pub struct Events {
    events: Vec<ListedEvent>,
    #[serde(flatten)]
    more: More,
}

pub async fn events(cx: &Context<'_>, params: &ListEvents) -> Result<Events> {
    let paging = params.paging.limited_by_default();
    let search = params.search.as_ref().map(ShortText::as_str);
    let Page { rows, more, .. } = cx
        .list(paging, async |listing| {
            store::activity::list_events(listing, params.id, search).await
        })
        .await?;
    Ok(Events { events: rows, more })
}
