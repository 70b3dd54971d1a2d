use super::{Check, ReadsAccess, Remaining};
use crate::actions::prelude::*;
use crate::domain::budget::Unit;
use crate::rules::verdict::Access;
use crate::rules::visitors::Visitor;
use crate::services::Services;
use crate::store::{tallies, visits};

#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(transparent)]
pub struct GetBalance(Check);

#[derive(Serialize, JsonSchema)]
pub struct Balance {
    #[serde(flatten)]
    remaining: Remaining,
    unit: Unit,
}

impl ReadsAccess for GetBalance {
    type Found = Option<Access>;

    async fn ask(&self, services: &Services) -> Result<Self::Found> {
        self.0.ask_with_person(services).await
    }
}

pub async fn balance(
    cx: &Context<'_>,
    GetBalance(params): &GetBalance,
    found: Option<Access>,
) -> Result<Balance> {
    let verdict = params.verdict(cx.caller, found.as_ref())?.ok_or_else(Error::no_genie)?;
    let is_owner = found.as_ref().is_some_and(Access::is_owner);
    let visitor = found.and_then(|access| Visitor::of(params.id, access.person?));
    let admitted = visitor.as_ref().filter(|_| verdict.allowed);
    let read = async |conn: &Conn| {
        let has_id = async {
            let Some(visitor) = admitted else { return Ok(true) };
            visits::has_id(conn, params.id, visitor, is_owner).await
        };
        try_join!(tallies::find(conn, params.id, admitted.map(|visitor| &visitor.person)), has_id)
    };
    let (account, has_id) = cx.read(read).await?;
    let account = account.ok_or_else(Error::no_genie)?;

    let visitor = admitted.filter(|_| !account.keys.is_empty());
    if let Some(visitor) = visitor.filter(|_| !has_id) {
        cx.services.charges.record_id(params.id, visitor, is_owner).await;
    }
    let judgement = account.balance(is_owner).filter(|_| verdict.allowed);
    let remaining =
        judgement.map_or_else(Remaining::no_access, |it| Remaining::new(verdict, visitor, it));
    Ok(Balance { remaining, unit: account.limits.unit })
}
