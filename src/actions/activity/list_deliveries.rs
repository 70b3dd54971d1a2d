use super::{DELIVERY_COLUMNS, Delivery};
use crate::access::listing::Listing;
use crate::actions::prelude::*;
use crate::domain::numbers::PageSize;
use crate::domain::paging::{Cursor, More, Window};

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct ListDeliveries {
    /// The Genie.
    id: GenieId,
    /// Only the deliveries in this state.
    state: Option<State>,
    /// Rows on a page; 100 by default.
    limit: Option<PageSize>,
    /// The `nextCursor` of the page before.
    cursor: Option<Cursor>,
}

#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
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
    let filter = match params.state {
        None => "true",
        Some(State::Pending) => "state = 'pending'",
        Some(State::Delivered) => "state = 'delivered'",
        Some(State::Failed) => "state = 'failed'",
    };
    let rows = format!(
        "SELECT id AS position, {DELIVERY_COLUMNS} FROM deliveries WHERE agent_id = $1 AND {filter}"
    );
    let window = Window::new(params.limit, params.cursor).limited_by_default();
    let (deliveries, more) =
        Listing::of(cx, Thing::Genie(params.id), window, &rows)?.load().await?;
    Ok(Deliveries { deliveries, more })
}
