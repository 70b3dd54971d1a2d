use crate::actions::prelude::*;
use crate::domain::ids::VisitorId;
use crate::domain::secret::Secret;
use crate::rules::verdict::{Access, Via};
use crate::rules::visitors::Person;
use crate::services::Services;
use crate::store::checks::Question;

#[derive(Serialize, Deserialize, JsonSchema)]
pub struct Check {
    /// The Genie's id.
    pub(super) id: GenieId,
    /// The id of the user whose access to the Genie is checked. Only that user, the Genie's owner
    /// and the service's operator may ask.
    #[serde(rename = "userId")]
    pub(super) user_id: Option<UserId>,
    /// The visitor's access token, from `redeem`. If nothing names the visitor, they are anonymous.
    pub(super) pass: Option<Secret>,
    /// The visitor's id, as the guard sends it in the header `X-Genie-Visitor`. Only the Genie's
    /// owner and the service's operator may ask by it.
    pub(super) visitor: Option<VisitorId>,
}

#[derive(Clone, Copy, Default, Serialize, JsonSchema)]
pub struct Verdict {
    pub(super) allowed: bool,
    /// The kind of access that the visitor has to the Genie; the longest-lasting one if several.
    via: Option<Via>,
    /// When the visitor's access to the Genie, of the kind that `via` names, ends.
    expires_at: Option<Timestamp>,
}

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "Verdict")]
pub struct ExplainedVerdict {
    #[serde(flatten)]
    verdict: Verdict,
    /// Present if a signed-in caller is refused after giving no `userId`, `pass` or `visitor`. The
    /// check was then about an anonymous visitor. To ask about yourself, send your own `userId`.
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<CheckReason>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
enum CheckReason {
    NoUserIdOrPass,
}

/// The parameters of an API call that looks up visitors' access to Genies. The lookup doesn't
/// depend on who is calling, so it shares a database round trip with authenticating the caller.
pub trait ReadsAccess {
    type Found;

    async fn ask(&self, services: &Services) -> Result<Self::Found>;
}

impl ReadsAccess for Check {
    type Found = Option<Access>;

    async fn ask(&self, services: &Services) -> Result<Self::Found> {
        services.reads.checks.verdict(self.question()).await
    }
}

pub async fn check(
    cx: &Context<'_>,
    params: &Check,
    found: Option<Access>,
) -> Result<ExplainedVerdict> {
    let verdict = params.verdict(cx.caller, found.as_ref())?.ok_or_else(Error::no_genie)?;
    Ok(params.explain(cx.caller, verdict))
}

impl Check {
    /// Adds a reason to a refusal that a signed-in `caller` could take for a verdict on themselves.
    pub(super) fn explain(&self, caller: &Caller, verdict: Verdict) -> ExplainedVerdict {
        let names_nobody = self.user_id.is_none() && self.pass.is_none() && self.visitor.is_none();
        let misleads = names_nobody && !verdict.allowed && matches!(caller, Caller::Profile(_));
        ExplainedVerdict { verdict, reason: misleads.then_some(CheckReason::NoUserIdOrPass) }
    }

    pub(super) fn profile_id(&self) -> Option<Uuid> {
        self.user_id.as_ref().map(|id| id.uuid)
    }

    pub(super) fn question(&self) -> Question {
        let pass = self.pass.as_ref().map(Secret::digest);
        let (user_id, visitor) = (self.profile_id(), self.visitor.clone());
        Question { genie: Some(self.id), user_id, pass, visitor, ..Question::default() }
    }

    /// Looks up the visitor's access to the Genie, and also the visitor's identity, which is needed
    /// to find their stored usage (messages or tokens).
    pub(super) async fn ask_with_person(&self, services: &Services) -> Result<Option<Access>> {
        let question = Question { wants_person: true, ..self.question() };
        let access = services.reads.checks.verdict(question).await?;
        let Some(id) = self.profile_id() else { return Ok(access) };
        // Only the profile's id is filled in. The later query that reads the user's usage also
        // reads their email address and checks that the profile exists.
        let person = Some(Person { profile: Some(id), ..Person::default() });
        Ok(access.map(|access| Access { person, ..access }))
    }

    /// Decides from `found` whether a visitor may use a Genie; `None` if there is no such Genie.
    /// The parameters name the visitor, and `caller` is only the one who asks.
    pub(super) fn verdict(
        &self,
        caller: &Caller,
        found: Option<&Access>,
    ) -> Result<Option<Verdict>> {
        match (&self.user_id, &self.pass, &self.visitor, caller) {
            (Some(_), Some(_), ..) => {
                return Err(Error::invalid("Give `userId` or `pass`, not both."));
            }
            (Some(_), _, Some(_), _) | (_, Some(_), Some(_), _) => {
                return Err(Error::invalid("Give `visitor` without `userId` or `pass`."));
            }
            (Some(_), .., Caller::Visitor) | (.., Some(_), Caller::Visitor) => {
                return Err(Error::unauthorized());
            }
            _ => {}
        }
        let Some(access) = found else { return Ok(None) };
        if let (Some(user_id), Caller::Profile(actor)) = (self.profile_id(), caller)
            && actor.id != user_id
            && !actor.manages(access.owner_id)
        {
            return Err(Error::forbidden(
                "Only that profile, the Genie's owner or the service key may check a `userId`.",
            ));
        }
        if self.visitor.is_some()
            && caller.actor().is_ok_and(|actor| !actor.manages(access.owner_id))
        {
            return Err(Error::forbidden(
                "Only the Genie's owner or the service key may ask about a `visitor`.",
            ));
        }
        let Some(way) = access.way_in() else { return Ok(Some(Verdict::default())) };
        Ok(Some(Verdict { allowed: true, via: Some(way.via), expires_at: way.expires_at }))
    }
}
