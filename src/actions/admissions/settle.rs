use super::ReadsAccess;
use super::spend::{make_charge, require_spender};
use crate::actions::prelude::*;
use crate::domain::numbers::Amount;
use crate::rules::verdict::Access;
use crate::services::Services;
use crate::store::charges::{Charge, ChargeKind, Charged};
use crate::store::checks::Question;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Settle {
    /// The Genie's id.
    id: GenieId,
    /// The `hold_id` that `spend` answered with, at most 24 hours ago.
    hold_id: Uuid,
    /// How much was really used. It counts in full, even past a limit, and 0 refunds the hold.
    amount: Amount<0>,
}

#[derive(Serialize, JsonSchema)]
pub struct Settled {
    settled: bool,
    amount: i64,
}

impl Settle {
    pub fn queue(&self, _: &Caller) -> Option<Queue> {
        Some(Queue::of(("spend", self.id)))
    }
}

/// Looks up the Genie's owner while the API caller is being authenticated, so that a caller who may
/// not manage the Genie is refused before any database lock is taken.
impl ReadsAccess for Settle {
    type Found = Option<Access>;

    async fn ask(&self, services: &Services) -> Result<Self::Found> {
        services
            .reads
            .checks
            .verdict(Question { genie: Some(self.id), ..Question::default() })
            .await
    }
}

pub async fn settle(
    cx: &Context<'_>,
    params: &Settle,
    found: Option<Access>,
) -> Result<Written<Settled>> {
    require_spender(cx, &found.ok_or_else(Error::no_genie)?)?;
    let amount = params.amount.get();
    let answer = |charged| match charged {
        Charged::Settled(settled) if settled == amount => Ok(Settled { settled: true, amount }),
        Charged::Settled(settled) => Err(Error::invalid(format!(
            "`amount` differs from the {settled} at which this hold is already settled. A hold \
             is settled only once."
        ))),
        Charged::NoGenie => Err(Error::no_genie()),
        _ => Err(Error::not_found("hold of the last 24 hours", "hold_id")),
    };
    let kind = ChargeKind::Settle { hold: params.hold_id, amount };
    make_charge(cx, &Charge { genie: params.id, visitor: None, kind }, answer).await
}
