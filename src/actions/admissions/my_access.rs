use crate::actions::prelude::*;
use crate::domain::budget::Unit;
use crate::domain::numbers::PageSize;
use crate::rules::budgets::{Denial, Judgement};
use crate::rules::verdict::{Access, Via};
use crate::rules::visitors::Person;
use crate::store::own_access::{self, OwnAccess, OwnAccessCursor, OwnRequest, UsableGenie};
use crate::store::tallies::{self, Account};

const USUAL_PAGE: i32 = 100;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct GetMyAccess {
    /// The number of requests and Genies, taken together, on a page. It is 100 by default.
    limit: Option<PageSize>,
    /// The `nextCursor` of the previous page.
    cursor: Option<OwnAccessCursor>,
}

#[derive(Serialize, JsonSchema)]
pub struct MyAccess {
    /// The Genies that the caller owns or has been let into, and may use now.
    genies: Vec<OwnGenie>,
    /// The pending requests for access from the caller's email address.
    requests: Vec<OwnRequest>,
    /// The `cursor` for the next page, or null on the last page.
    #[serde(rename = "nextCursor")]
    next_cursor: Option<OwnAccessCursor>,
}

/// A Genie that the caller may use, with what the `check` and `balance` actions say of their access.
#[derive(Serialize, JsonSchema)]
struct OwnGenie {
    #[serde(flatten)]
    genie: UsableGenie,
    /// The kind of access that the caller has to the Genie; the longest-lasting one if several.
    via: Via,
    /// When the caller's access to the Genie, of the kind that `via` names, ends.
    expires_at: Option<Timestamp>,
    balance: OwnBalance,
}

/// How much the caller may still spend on a Genie.
#[derive(Serialize, JsonSchema)]
struct OwnBalance {
    /// The usage (such as messages or tokens) that the caller has left. Null if unlimited.
    remaining: Option<i64>,
    /// When the tightest usage limit resets. Null if that limit never resets, or if none applies.
    resets_at: Option<Timestamp>,
    /// The limit that leaves the caller nothing to spend, if one does.
    reason: Option<Denial>,
    unit: Unit,
}

pub async fn my_access(cx: &Context<'_>, conn: &Conn, params: &GetMyAccess) -> Result<MyAccess> {
    let (profile, limit) = (cx.actor()?.id, params.limit.map_or(USUAL_PAGE, PageSize::get));
    let OwnAccess { requests, genies, next_cursor } =
        own_access::page(conn, profile, limit, params.cursor).await?;

    // No usage is loaded for the caller's own Genies, as an owner is exempt from all limits.
    let person = Person { profile: Some(profile), ..Person::default() };
    let limited = |(genie, access): &(UsableGenie, Access)| {
        (!access.is_owner()).then_some((genie.id, Some(&person)))
    };
    let accounts = tallies::load(conn, &genies.iter().map(limited).collect::<Vec<_>>()).await?;
    let genies = genies.into_iter().zip(accounts).filter_map(OwnGenie::of).collect();
    Ok(MyAccess { genies, requests, next_cursor })
}

impl OwnGenie {
    /// Returns `None` if the caller's access to the Genie ended before their usage was read.
    fn of(((genie, access), account): ((UsableGenie, Access), Option<Account>)) -> Option<Self> {
        let way = access.way_in()?;
        let (Judgement { refused_by, remaining, resets_at, .. }, unit) = match account {
            Some(account) => (account.balance(false)?, account.limits.unit),
            None => (access.is_owner().then(Judgement::default)?, genie.unit),
        };
        let reason = refused_by.map(|budget| budget.limit.into());
        let balance = OwnBalance { remaining, resets_at, reason, unit };
        Some(Self { genie, via: way.via, expires_at: way.expires_at, balance })
    }
}
