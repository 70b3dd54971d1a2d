use crate::actions::prelude::*;
use crate::domain::numbers::Between;
use crate::store::usage::{self, Usage};

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct GetUsage {
    /// The Genie.
    id: GenieId,
    /// How many UTC days, up to today. 30 by default.
    days: Option<Between<1, 90>>,
}

pub async fn usage(cx: &Context<'_>, params: &GetUsage) -> Result<Usage> {
    let (actor, days) = (cx.actor()?, params.days.map_or(30, Between::get));
    cx.read(async |conn| usage::of(conn, actor, params.id, days).await).await
}
