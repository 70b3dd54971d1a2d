use crate::actions::prelude::*;
use crate::domain::caller::Caller;
use crate::domain::secret::Secret;
use crate::rules::verdict::{self, Via};
use crate::services::Services;
use crate::store::verdict::{Question, WaysIn};

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Check {
    /// The Genie.
    pub(super) id: GenieId,
    /// A profile. Only that profile, the Genie's owner and the service key may ask about one.
    #[serde(rename = "userId")]
    pub(super) user_id: Option<UserId>,
    /// A pass from `redeem`. With neither this nor `userId`, the visitor is unknown.
    pub(super) pass: Option<Secret>,
}

#[derive(Clone, Copy, Default, Serialize, JsonSchema)]
pub struct Verdict {
    pub(super) allowed: bool,
    /// The way in that lasts longest.
    via: Option<Via>,
    /// When that way ends.
    expires_at: Option<Timestamp>,
}

/// The parameters of an action that reads verdicts. Its questions don't depend on the caller, so they
/// are asked in the same round trip as the credential.
pub trait Asks {
    type Found;

    async fn ask(&self, services: &Services) -> Result<Self::Found>;
}

impl Asks for Check {
    type Found = Option<WaysIn>;

    async fn ask(&self, services: &Services) -> Result<Self::Found> {
        services.reads.ask(self.question()).await
    }
}

pub async fn check(cx: &Context<'_>, params: &Check, found: Option<WaysIn>) -> Result<Verdict> {
    params.verdict(cx.caller, found)?.ok_or_else(Error::no_genie)
}

impl Check {
    pub(super) fn profile_id(&self) -> Option<Uuid> {
        self.user_id.as_ref().map(|id| id.uuid)
    }

    pub(super) fn question(&self) -> Question {
        let pass = self.pass.as_ref().map(Secret::digest);
        Question { genie: self.id, user_id: self.profile_id(), pass }
    }

    /// `None` if there is no such Genie. A credential says who asks, never who is asked about.
    pub(super) fn verdict(
        &self,
        caller: &Caller,
        found: Option<WaysIn>,
    ) -> Result<Option<Verdict>> {
        match (&self.user_id, &self.pass, caller) {
            (Some(_), Some(_), _) => {
                return Err(Error::invalid("Give `userId` or `pass`, not both."));
            }
            (Some(_), _, Caller::Visitor) => return Err(Error::unauthorized()),
            _ => {}
        }
        let Some(WaysIn { owner_id, ways, .. }) = found else { return Ok(None) };
        if let (Some(user_id), Caller::Profile(actor)) = (self.profile_id(), caller)
            && actor.id != user_id
            && !actor.manages(owner_id)
        {
            return Err(Error::forbidden(
                "Only that profile, the Genie's owner or the service key may check a `userId`.",
            ));
        }
        let way = verdict::best(ways);
        Ok(Some(Verdict {
            allowed: way.is_some(),
            via: way.map(|way| way.via),
            expires_at: way.and_then(|way| way.expires_at),
        }))
    }
}
