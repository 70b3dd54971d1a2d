//! Who is asking, and which actions are open to them.

use uuid::Uuid;

use super::error::{Error, Result};
use super::names::Role;
use super::secret::Digest;

#[derive(Clone, Debug)]
pub enum Caller {
    Visitor,
    /// The host application, speaking for itself.
    Service,
    Profile(Actor),
}

#[derive(Clone, Debug)]
pub struct Actor {
    pub id: Uuid,
    pub role: Role,
    pub credential: Credential,
    /// Whether the request says `adminMode: true`. Only `manages_every_genie` gives it meaning.
    pub admin_mode: bool,
}

#[derive(Clone, Debug)]
pub enum Credential {
    ApiKey,
    /// An API key of scope `check`.
    CheckKey,
    /// The host application's sign-in.
    Jwt,
    /// A JWT of a guest, who has not said who they are.
    AnonymousJwt,
    /// A JWT that its profile let someone else's OAuth client have.
    ThirdPartyJwt,
    /// Our own sign-in, by a mailed link.
    Session(Digest),
    /// The service key with `x-user-id`.
    Delegated,
}

/// Whom an action is open to. Ownership of what it touches is checked separately.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Audience {
    /// Anyone, and keys of scope `check` too.
    Checkers,
    /// Profiles, with keys of scope `check` too, and the service key.
    Backends,
    Anyone,
    Profiles,
    ProfilesAndService,
    Service,
}

impl Actor {
    pub fn manages_every_genie(&self) -> bool {
        // A mailbox alone is too little to open every Genie.
        self.admin_mode
            && self.role.is_internal()
            && !matches!(self.credential, Credential::Session(_))
    }

    /// Whose Genies they may manage, unless it is everyone's.
    pub fn manages_only(&self) -> Option<Uuid> {
        (!self.manages_every_genie()).then_some(self.id)
    }

    pub fn manages(&self, owner_id: Uuid) -> bool {
        !matches!(self.credential, Credential::ThirdPartyJwt)
            && (self.id == owner_id || self.manages_every_genie())
    }
}

impl Caller {
    pub fn profile(id: Uuid, role: Role, credential: Credential) -> Self {
        Self::Profile(Actor { id, role, credential, admin_mode: false })
    }

    pub fn id(&self) -> Option<Uuid> {
        self.actor().ok().map(|actor| actor.id)
    }

    pub fn actor(&self) -> Result<&Actor> {
        match self {
            Self::Profile(actor) => Ok(actor),
            Self::Visitor => Err(Error::unauthorized()),
            Self::Service => Err(Error::invalid(
                "This action acts for a profile. With the service key, name it in the \
                 `x-user-id` header.",
            )),
        }
    }

    /// The profile that is visiting in person. An API key is never one: a backend that uses the
    /// owner's key would otherwise let everyone in as the owner.
    pub fn signed_in(&self) -> Option<Uuid> {
        let actor = self.actor().ok()?;
        let by_key = matches!(actor.credential, Credential::ApiKey | Credential::CheckKey);
        (!by_key).then_some(actor.id)
    }

    pub fn must_be_in(&self, audience: Audience) -> Result<()> {
        match (audience, self) {
            (Audience::Backends, Self::Visitor) => Err(Error::unauthorized()),
            (Audience::Checkers | Audience::Backends, _) => Ok(()),
            (_, Self::Profile(Actor { credential: Credential::CheckKey, .. })) => {
                Err(Error::forbidden(
                    "This key has scope `check`, so it may only check and spend. Use a key of scope `full`.",
                ))
            }
            (Audience::Anyone, _)
            | (Audience::ProfilesAndService | Audience::Service, Self::Service) => Ok(()),
            (_, Self::Profile(Actor { credential: Credential::ThirdPartyJwt, .. })) => {
                Err(Error::forbidden(
                    "This token was given to an OAuth client, so it may only visit. The operator \
                     can list its `client_id` in GENIE_JWT_CLIENTS.",
                ))
            }
            (Audience::Service, Self::Profile(_)) => Err(Error::forbidden(
                "Only the service key, without `x-user-id`, may use this action.",
            )),
            _ => self.actor().map(drop),
        }
    }
}
