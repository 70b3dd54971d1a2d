use crate::actions::prelude::*;
use crate::store::listing::Listing;
use crate::store::mail_pause::{self, MailPause};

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
    /// Null unless a fault of the sending account keeps all mail waiting.
    mail_paused: Option<MailPause>,
    #[serde(flatten)]
    more: More,
}

pub async fn list_deliveries(cx: &Context<'_>, params: &ListDeliveries) -> Result<Deliveries> {
    let (paging, state) = (params.paging.limited_by_default(), params.state.map(Into::into));
    let load = async |listing: Listing<'_>| {
        try_join!(
            store::activity::list_deliveries(listing, params.id, state),
            mail_pause::find(listing.conn)
        )
    };
    let (Page { rows, more, .. }, mail_paused) = cx.list(paging, load).await?;
    Ok(Deliveries { deliveries: rows, mail_paused, more })
}
