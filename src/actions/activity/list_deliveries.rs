use crate::actions::prelude::*;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct ListDeliveries {
    /// The Genie.
    id: GenieId,
    /// Only the deliveries in this state.
    state: Option<State>,
    #[serde(flatten)]
    paging: Paging,
}

#[derive(Clone, Copy, Serialize, Deserialize, JsonSchema, strum::IntoStaticStr)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
enum State {
    Pending,
    Delivered,
    Failed,
}

#[derive(Serialize, JsonSchema)]
pub struct Deliveries {
    deliveries: Vec<Delivery>,
    #[serde(flatten)]
    more: More,
}

pub async fn list_deliveries(cx: &Context<'_>, params: &ListDeliveries) -> Result<Deliveries> {
    let (paging, state) = (params.paging.limited_by_default(), params.state.map(Into::into));
    let Page { rows, more, .. } = cx
        .list(paging, async |listing| {
            store::activity::list_deliveries(listing, params.id, state).await
        })
        .await?;
    Ok(Deliveries { deliveries: rows, more })
}
