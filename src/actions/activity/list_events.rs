use serde_json::Value;

use crate::access::listing::Listing;
use crate::actions::prelude::*;
use crate::domain::paging::More;

#[derive(Serialize, JsonSchema)]
pub struct Events {
    events: Vec<ListedEvent>,
    #[serde(flatten)]
    more: More,
}

#[derive(Serialize, JsonSchema, QueryableByName)]
#[diesel(table_name = events)]
struct ListedEvent {
    id: i64,
    #[serde(rename = "type")]
    #[schemars(with = "EventType")]
    type_: String,
    agent_id: GenieId,
    /// Null for a visitor or the service key.
    actor_id: Option<Uuid>,
    created_at: Timestamp,
    /// The thing's values, as `before` and `after`.
    #[schemars(with = "serde_json::Map<String, Value>")]
    data: Value,
}

pub async fn events(cx: &Context<'_>, params: &ListByGenie) -> Result<Events> {
    let rows = "SELECT id AS position, id, type, agent_id, actor_id, created_at, data
                FROM events WHERE agent_id = $1";
    let window = params.window().limited_by_default();
    let (events, more) = Listing::of(cx, Thing::Genie(params.id), window, rows)?.load().await?;
    Ok(Events { events, more })
}
