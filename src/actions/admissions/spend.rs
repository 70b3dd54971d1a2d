use super::{Check, ReadsAccess, Verdict};
use crate::actions::prelude::*;
use crate::actions::reply::Answer;
use crate::domain::ids::VisitorId;
use crate::domain::numbers::Amount;
use crate::domain::secret::Secret;
use crate::rules::budgets::{Denial, Judgement};
use crate::rules::verdict::Access;
use crate::rules::visitors::Visitor;
use crate::services::Services;
use crate::store::charges::{self, Charge, ChargeKind, Charged};
use crate::store::holds;
use anyhow::anyhow;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Spend {
    /// The Genie's id.
    id: GenieId,
    /// The user id of the visitor whose use of the Genie is being counted.
    #[serde(rename = "userId")]
    user_id: Option<UserId>,
    /// The visitor's access token, from `redeem`. If nothing names the visitor, they are anonymous.
    pass: Option<Secret>,
    /// The visitor's id, as the guard sends it in the header `X-Genie-Visitor`.
    visitor: Option<VisitorId>,
    /// How much to count, in the Genie's unit. 1 by default.
    amount: Option<Amount<1>>,
    /// Whether `amount` is only an estimate, which `settle` will replace with what was used.
    hold: Option<bool>,
}

#[derive(Default, Serialize, JsonSchema)]
#[schemars(inline)]
pub struct Remaining {
    #[serde(flatten)]
    verdict: Verdict,
    /// The usage (such as messages or tokens) that the visitor has left. Null if unlimited.
    remaining: Option<i64>,
    /// When the usage limit that refused resets, or else the tightest one. Null if that limit never
    /// resets, or if none applies.
    resets_at: Option<Timestamp>,
    /// Why the visitor's requested usage (such as messages or tokens) was refused, if it was.
    reason: Option<Denial>,
    /// A stable id for the person using the Genie, or null if they can't be identified.
    visitor: Option<String>,
}

impl Remaining {
    pub(super) fn no_access() -> Self {
        Self { reason: Some(Denial::NoAccess), ..Self::default() }
    }

    pub(super) fn new(verdict: Verdict, visitor: Option<&Visitor>, judgement: Judgement) -> Self {
        let Judgement { refused_by, remaining, resets_at, .. } = judgement;
        Self {
            verdict: if refused_by.is_none() { verdict } else { Verdict::default() },
            remaining,
            resets_at,
            reason: refused_by.map(|budget| budget.limit.into()),
            visitor: visitor.map(|visitor| visitor.id.clone()),
        }
    }
}

#[derive(Serialize, JsonSchema)]
pub struct Spent {
    #[serde(flatten)]
    remaining: Remaining,
    /// The id to give to `settle`, or null if the amount was refused. It is absent without `hold`.
    #[serde(skip_serializing_if = "Option::is_none")]
    hold_id: Option<Option<Uuid>>,
}

impl Spend {
    pub fn queue(&self, _: &Caller) -> Option<Queue> {
        Some(Queue::of(("spend", self.id)))
    }

    fn check(&self) -> Check {
        let Self { id, user_id, pass, visitor, .. } = self;
        Check { id: *id, user_id: user_id.clone(), pass: pass.clone(), visitor: visitor.clone() }
    }
}

impl ReadsAccess for Spend {
    type Found = Option<Access>;

    async fn ask(&self, services: &Services) -> Result<Self::Found> {
        self.check().ask_with_person(services).await
    }
}

pub async fn spend(
    cx: &Context<'_>,
    params: &Spend,
    found: Option<Access>,
) -> Result<Written<Spent>> {
    let access = found.ok_or_else(Error::no_genie)?;
    require_spender(cx, &access)?;
    let hold = params.hold.unwrap_or(false).then(Uuid::new_v4);
    let spent = |remaining: Remaining| {
        let hold_id = hold.map(|id| remaining.verdict.allowed.then_some(id));
        Spent { remaining, hold_id }
    };
    let verdict = params.check().verdict(cx.caller, Some(&access))?.unwrap_or_default();
    if !verdict.allowed {
        return spent(Remaining::no_access()).into_written();
    }

    let (genie, amount, is_owner) =
        (params.id, params.amount.map_or(1, Amount::get), access.is_owner());
    let visitor = access.person.and_then(|person| Visitor::of(genie, person));
    let exempt = || spent(Remaining::new(verdict, visitor.as_ref(), Judgement::default()));
    // The owner's usage isn't charged, but their visitor id is still stored, so that the Genie's
    // app can name the owner by that id in later API calls.
    if let Some(owner) = visitor.as_ref().filter(|_| is_owner) {
        cx.services.charges.record_id(genie, owner, true).await;
    }
    match (is_owner, hold) {
        (true, None) => exempt().into_written(),
        (true, Some(id)) => {
            cx.write(async |tx| {
                holds::add_uncounted(tx, (genie, id), access.owner_id, amount).map(|()| exempt())
            })
            .await
        }
        (false, _) => {
            let kind = ChargeKind::Spend { amount, hold };
            let answer = |charged| match charged {
                Charged::Judged { judgement, is_stranger, .. } => {
                    let visitor = visitor.as_ref().filter(|_| !is_stranger);
                    Ok(spent(Remaining::new(verdict, visitor, judgement)))
                }
                Charged::NoGenie => Err(Error::no_genie()),
                _ => Ok(spent(Remaining::no_access())),
            };
            make_charge(cx, &Charge { genie, visitor: visitor.clone(), kind }, answer).await
        }
    }
}

/// Fails unless the API caller may record usage of the Genie. The Genie's owner may, and so may an
/// admin or a backend that sent the service key.
pub(super) fn require_spender(cx: &Context<'_>, access: &Access) -> Result<()> {
    match cx.actor().is_ok_and(|actor| !actor.manages(access.owner_id)) {
        true => Err(ownership::not_yours()),
        false => Ok(()),
    }
}

/// Records the usage in `charge`, in one batch with concurrent API calls. A call with an
/// `Idempotency-Key` gets a transaction of its own instead, as the key and the usage must be
/// committed together.
pub(super) async fn make_charge<A: Answer>(
    cx: &Context<'_>,
    charge: &Charge,
    answer: impl Fn(Charged) -> Result<A>,
) -> Result<Written<A>> {
    if cx.key_header.is_none() {
        return answer(cx.services.charges.ask_until_free(charge).await?)?.into_written();
    }
    let busy = || Error::Locked(anyhow!("the Genie or the visitor is being changed"));
    cx.write(async |tx| answer(charges::count_in(tx, charge).await?.ok_or_else(busy)?)).await
}
