use crate::actions::prelude::*;

#[derive(Serialize, JsonSchema)]
pub struct Events {
    events: Vec<ListedEvent>,
    #[serde(flatten)]
    more: More,
}

pub async fn events(cx: &Context<'_>, params: &ListByGenie) -> Result<Events> {
    let paging = params.paging.limited_by_default();
    let Page { rows, more, .. } = cx
        .list(paging, async |listing| store::activity::list_events(listing, params.id).await)
        .await?;
    Ok(Events { events: rows, more })
}
