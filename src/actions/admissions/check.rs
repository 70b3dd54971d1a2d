use crate::access::verdict::{self, Question, Standing, Via};
use crate::actions::prelude::*;
use crate::domain::caller::Caller;
use crate::domain::secret::Secret;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Check {
    /// The Genie.
    id: GenieId,
    /// A profile. Only that profile, the Genie's owner and the service key may ask about one.
    #[serde(rename = "userId")]
    user_id: Option<Uuid>,
    /// A pass from `redeem`. With neither this nor `userId`, the visitor is unknown.
    pass: Option<Secret>,
}

#[derive(Default, Serialize, JsonSchema)]
pub struct Verdict {
    allowed: bool,
    /// The way in that lasts longest.
    via: Option<Via>,
    /// When that way ends.
    expires_at: Option<Timestamp>,
}

pub async fn check(cx: &Context<'_>, params: &Check) -> Result<Verdict> {
    let standing = cx.services.verdicts.ask(params.question(cx.caller)?).await?;
    params.verdict(cx.caller, standing.ok_or_else(Error::no_genie)?)
}

impl Check {
    /// The caller is no part of the question: a credential says who asks, not who is asked about.
    pub(super) fn question(&self, caller: &Caller) -> Result<Question> {
        match (self.user_id, &self.pass, caller) {
            (Some(_), Some(_), _) => Err(Error::invalid("Give `userId` or `pass`, not both.")),
            (Some(_), _, Caller::Visitor) => Err(Error::unauthorized()),
            (user_id, pass, _) => {
                Ok(Question { genie: self.id, user_id, pass: pass.as_ref().map(Secret::digest) })
            }
        }
    }

    pub(super) fn verdict(&self, caller: &Caller, standing: Standing) -> Result<Verdict> {
        if let (Some(user_id), Caller::Profile(actor)) = (self.user_id, caller)
            && actor.id != user_id
            && !actor.manages(standing.owner_id)
        {
            return Err(Error::forbidden(
                "Only that profile, the Genie's owner or the service key may check a `userId`.",
            ));
        }
        let way = verdict::best(standing.ways);
        Ok(Verdict {
            allowed: way.is_some(),
            via: way.map(|way| way.via),
            expires_at: way.and_then(|way| way.expires_at),
        })
    }
}
