//! Describes who is calling the API, and decides which API actions they may call.

use uuid::Uuid;

use super::email::Email;
use super::error::{Error, Result};
use super::names::Role;
use super::secret::Digest;

#[derive(Clone, Debug)]
pub enum Caller {
    Visitor,
    /// The application that integrates this service, using its master API key on no user's behalf.
    Service,
    Profile(Actor),
}

#[derive(Clone, Debug)]
pub struct Actor {
    pub id: Uuid,
    pub role: Role,
    pub email: Option<Email>,
    pub full_name: Option<String>,
    pub credential: Credential,
    /// Whether the API request set `adminMode: true`, which lets staff users manage every Genie.
    pub admin_mode: bool,
}

#[derive(Clone, Debug)]
pub enum Credential {
    ApiKey,
    /// An API key of scope `check`, which can check access to a Genie but can't manage it.
    CheckKey,
    /// A JWT that a user got by signing in to the application that integrates this service.
    Jwt,
    /// A JWT that its issuer marks as an anonymous guest's.
    AnonymousJwt,
    /// A JWT that was issued to a third-party OAuth client with the user's consent.
    ThirdPartyJwt,
    /// A login session that began with an emailed sign-in link. It holds the session token's hash.
    Session(Digest),
    /// This service's master API key, used on behalf of the user named in the `x-user-id` header.
    Delegated,
}

/// The callers who may use an API action. Whether they own the Genie it affects is checked later.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Audience {
    /// Any caller may use the action, even with an API key that is limited to checking access. The
    /// variant `Anyone` differs from this one only in refusing such keys.
    Checkers,
    /// Any authenticated caller, including one whose API key is limited to checking access.
    Backends,
    Anyone,
    Profiles,
    ProfilesAndService,
    Service,
}

/// Who a webhook for many Genies belongs to: a profile, which hears of the Genies that it owns, or
/// the service key, which hears of every Genie. The SQL function `subscribers_to` knows this format.
pub struct Subscriber(String);

impl Subscriber {
    pub fn profile(id: Uuid) -> Self {
        Self(id.to_string())
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl Actor {
    fn manages_every_genie(&self) -> bool {
        // Staff who signed in by emailed link get no admin rights, as a mailbox may be stolen.
        self.admin_mode
            && self.role.is_internal()
            && !matches!(self.credential, Credential::Session(_))
    }

    /// Returns the owner id to filter Genies by, or `None` if this user may manage every Genie.
    pub fn manager(&self) -> Option<Uuid> {
        (!self.manages_every_genie()).then_some(self.id)
    }

    pub fn manages(&self, owner_id: Uuid) -> bool {
        !self.is_third_party() && (self.id == owner_id || self.manages_every_genie())
    }

    pub fn is_third_party(&self) -> bool {
        matches!(self.credential, Credential::ThirdPartyJwt)
    }
}

impl Caller {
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

    /// Returns the owner id to filter Genies by, or `None` if this caller may read every Genie.
    pub fn manager(&self) -> Result<Option<Uuid>> {
        if let Self::Service = self { Ok(None) } else { self.actor().map(Actor::manager) }
    }

    pub fn subscriber(&self) -> Result<Subscriber> {
        match self {
            Self::Service => Ok(Subscriber("service".into())),
            _ => self.actor().map(|actor| Subscriber::profile(actor.id)),
        }
    }

    /// Returns the calling user's id, or `None` if they used an API key. A backend calls with the
    /// Genie owner's API key on behalf of its visitors, so treating that key as a sign-in would
    /// give every visitor the owner's access.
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
