use crate::actions::prelude::*;
use crate::store::mail_pause::{self, MailPause};
use crate::store::webhooks::Scope;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct ListDeliveries {
    /// The Genie's id. Without it, this is about the calls to the caller's webhooks for all Genies.
    #[schemars(extend("x-needs-value" = true))]
    id: Option<GenieId>,
    /// Lists only the deliveries (outgoing mails and webhook requests) in this state.
    state: Option<DeliveryState>,
    /// True lists only the deliveries that failed for good, or whose last attempt failed.
    failing: Option<bool>,
    #[serde(flatten)]
    paging: Paging,
}

#[derive(Clone, Copy, Serialize, Deserialize, JsonSchema, strum::IntoStaticStr)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
#[schemars(rename = "State")]
enum DeliveryState {
    Pending,
    Delivered,
    Failed,
}

#[derive(Serialize, JsonSchema)]
pub struct Deliveries {
    deliveries: Vec<Delivery>,
    /// Why all outgoing mail is on hold, if the account that sends it has a problem; else null.
    mail_paused: Option<MailPause>,
}

pub async fn list_deliveries(
    cx: &Context<'_>,
    conn: &Conn,
    params: &ListDeliveries,
) -> Result<Listed<Deliveries>> {
    let (scope, paging) = (Scope::named(cx.caller, params.id)?, params.paging.limited_by_default());
    let (state, only_failing) = (params.state.map(Into::into), params.failing == Some(true));
    let ((rows, more), mail_paused) = try_join!(
        store::deliveries::list(conn, cx.caller, &scope, paging, state, only_failing),
        mail_pause::find(conn)
    )?;
    Ok(Listed(Deliveries { deliveries: rows, mail_paused }, more))
}
