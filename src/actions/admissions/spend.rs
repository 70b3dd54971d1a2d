use super::{Asks, Check, Verdict};
use crate::actions::prelude::*;
use crate::actions::reply::{Answer, Written};
use crate::db::Line;
use crate::domain::caller::Caller;
use crate::domain::numbers::Between;
use crate::domain::secret::Secret;
use crate::rules::allowance::Denial;
use crate::rules::verdict::Via;
use crate::rules::visitors::{Holder, Visitor};
use crate::services::Services;
use crate::store::credentials::NamedProfile;
use crate::store::pass_holders::ShownPass;
use crate::store::tallies::{self, Charge, Charged};
use crate::store::verdict::WaysIn;
use anyhow::anyhow;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Spend {
    /// The Genie.
    id: GenieId,
    /// The visitor's profile.
    #[serde(rename = "userId")]
    user_id: Option<UserId>,
    /// The visitor's pass. With neither this nor `userId`, the visitor is unknown.
    pass: Option<Secret>,
    /// In a unit of your choice, such as messages or tokens. 1 by default.
    amount: Option<Between<1, { i32::MAX }>>,
}

#[derive(Default, Serialize, JsonSchema)]
pub struct Spent {
    #[serde(flatten)]
    verdict: Verdict,
    /// What this visitor may still spend today. Null if no limit applies.
    remaining: Option<i64>,
    /// When `remaining` starts afresh.
    resets_at: Option<Timestamp>,
    /// Why it isn't allowed.
    reason: Option<Denial>,
    /// The same for one visitor of this Genie, whichever pass they show. Null for someone unknown.
    visitor: Option<String>,
}

impl Spend {
    fn check(&self) -> Check {
        Check { id: self.id, user_id: self.user_id.clone(), pass: self.pass.clone() }
    }
}

impl Asks for Spend {
    type Found = (Option<Holder>, Option<WaysIn>);

    async fn ask(&self, services: &Services) -> Result<Self::Found> {
        let check = self.check();
        let holder = async {
            if let Some(pass) = &self.pass {
                return services.reads.ask(ShownPass(pass.digest())).await;
            }
            let Some(id) = check.profile_id() else { return Ok(None) };
            let found = services.reads.ask(NamedProfile { id, email: None }).await?;
            let profile =
                found.map(|found| found.profile).filter(|found| found.erased_at.is_none());
            Ok(profile.map(|found| Holder {
                profile: Some(id),
                email: found.email,
                ..Holder::default()
            }))
        };
        try_join!(holder, check.ask(services))
    }
}

pub async fn spend(
    cx: &Context<'_>,
    params: &Spend,
    (holder, found): (Option<Holder>, Option<WaysIn>),
) -> Result<Written<Spent>> {
    let (check, found) = (params.check(), found.ok_or_else(Error::no_genie)?);
    if matches!(cx.caller, Caller::Profile(actor) if !actor.manages(found.owner_id)) {
        return Err(ownership::not_yours());
    }
    let (own_way, owner_id) = (found.own_way, found.owner_id);
    let verdict = check.verdict(cx.caller, Some(found))?.unwrap_or_default();
    if !verdict.allowed {
        return Spent { reason: Some(Denial::NoAccess), ..Spent::default() }.into_written();
    }

    // On a public Genie, a pass that has ended says nothing of who shows it.
    let holder = holder.filter(|_| params.pass.is_none() || own_way.is_some());
    let visitor = holder.and_then(|holder| Visitor::holding(params.id, holder));
    let visitor_id = visitor.as_ref().map(|visitor| visitor.id.clone());
    if check.profile_id() == Some(owner_id) || own_way.is_some_and(|way| way.via == Via::Owner) {
        return Spent { verdict, visitor: visitor_id, ..Spent::default() }.into_written();
    }

    let amount = params.amount.map_or(1, Between::get).into();
    let charge = Charge { genie: params.id, visitor, amount };
    let answer = |charged| match charged {
        Charged::Judged { allowance, resets_at } => Ok(Spent {
            verdict: if allowance.denial.is_none() { verdict } else { Verdict::default() },
            remaining: allowance.remaining,
            resets_at: allowance.remaining.and(Some(resets_at)),
            reason: allowance.denial,
            visitor: visitor_id.clone(),
        }),
        Charged::Busy => Err(Error::Locked(anyhow!("the Genie is being changed"))),
        Charged::NoGenie => Err(Error::no_genie()),
    };
    // The record of an `Idempotency-Key` must be committed with the count.
    if cx.repeatable(None, None)?.is_some() {
        let count = async |tx: &mut Tx<'_>| answer(tallies::count_in(tx, &charge).await?);
        return cx.write_in(Line::of(("spend", params.id)), count).await;
    }
    answer(cx.services.charges.ask_until_free(&charge, Charged::is_busy).await?)?.into_written()
}
