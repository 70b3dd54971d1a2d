//! The rows that the `import` API action takes: those that `list`, `all` and `requests` give, on
//! HelpGenie's hosted API or on this service. Every field of those answers is declared here, because
//! the request parser refuses an unknown field rather than drop what may be a restriction.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::domain::allowance_params::period_without_amount;
use crate::domain::budget::{Allowance, Period};
use crate::domain::domains::Domain;
use crate::domain::email::Email;
use crate::domain::error::{Error, Result};
use crate::domain::ids::{GenieId, RowId};
use crate::domain::keyring::Keyring;
use crate::domain::names::WebUrl;
use crate::domain::numbers::{Amount, Between, MaxUses};
use crate::domain::secret::{Digest, ImportedToken, Secret};
use crate::domain::text::{Message, ShortText, Text};
use crate::domain::time::Timestamp;
use crate::domain::user_id::{UserId, UserIds};
use crate::records::{AccessRequest, AgentUser, Grant};
use crate::rules::changes::Solution;
use crate::rules::proving;

/// A user's id at the service that the rows were exported from, which may be any text.
type ForeignId = Text<255>;

/// A share link, as the `list` action gives it.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct ExportedGrant {
    /// The link's old id. It only serves to recognise a link that has no `token`.
    pub id: Option<RowId>,
    /// The old id of the link's Genie. It only serves to recognise a link that has no `token`.
    agent_id: Option<ForeignId>,
    /// The link's secret token, which keeps working. Only an expired link may come without one.
    pub token: Option<ImportedToken>,
    /// The link's label. The default is the first 6 characters of its token.
    label: Option<ShortText>,
    /// How many visitors the link lets in. 0, the default, is unlimited.
    max_uses: Option<MaxUses>,
    /// How many uses the link has had. It may be above `max_uses`.
    use_count: Option<Between<0, { i32::MAX }>>,
    /// When the link expires.
    pub expires_at: Option<Timestamp>,
    /// When the link was last used.
    last_used_at: Option<Timestamp>,
    /// When the link was made. The default is now.
    pub created_at: Option<Timestamp>,
    /// The email address of the one person for whom the link was made, if it is personal.
    pub email: Option<Email>,
    /// Whether the link's new visitors must verify an email address.
    require_email: Option<bool>,
    /// The exact email domains that the link admits.
    #[schemars(length(max = 100))]
    domains: Option<Vec<Domain>>,
    /// How many messages or tokens each of the link's visitors may spend.
    allowance: Option<Amount<0>>,
    /// The time over which `allowance` counts.
    allowance_period: Option<Period>,
    /// Your own id for the link, which must be unique within the Genie.
    pub external_id: Option<ShortText>,
    /// Ignored. The Genie's owner becomes the link's giver.
    granted_by: Option<ForeignId>,
    /// Ignored. The link gets a URL of this service.
    url: Option<Secret>,
    /// Ignored.
    last_seen_at: Option<Timestamp>,
}

/// A user with direct access to a Genie, as the `all` action gives them.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct ExportedUser {
    /// The user's id, which is also the id of their profile here.
    pub user_id: UserId,
    /// The details of the profile to make for the user. An existing profile is never changed.
    profile: Option<ExportedProfile>,
    /// When the user's access ends.
    expires_at: Option<Timestamp>,
    /// When the user was given access. The default is now.
    pub created_at: Option<Timestamp>,
    /// How many messages or tokens the user may spend.
    allowance: Option<Amount<0>>,
    /// The time over which `allowance` counts.
    allowance_period: Option<Period>,
    /// Ignored.
    agent_id: Option<ForeignId>,
    /// Ignored. The Genie's owner becomes the giver of the user's access.
    granted_by: Option<ForeignId>,
    /// Ignored.
    last_seen_at: Option<Timestamp>,
}

/// The `profile` in a row of the `all` action.
#[derive(Default, Serialize, Deserialize, JsonSchema)]
struct ExportedProfile {
    /// The profile's id, which must be the row's `user_id`.
    id: Option<UserId>,
    /// The sign-in provider's id for the user, from which `user_id` was derived.
    external_id: Option<ForeignId>,
    /// The user's verified email address. Invitations to Genies sent to it pass to this profile.
    email: Option<Email>,
    /// The user's name.
    full_name: Option<ShortText>,
    /// The URL of the user's picture.
    avatar_url: Option<WebUrl>,
}

/// A request for access to a Genie, as the `requests` action gives it.
#[derive(Serialize, Deserialize, JsonSchema)]
pub struct ExportedRequest {
    /// The request's id. It is kept if it is a UUID that no other request here has.
    id: ShortText,
    /// The email address that asked for access.
    pub email: Email,
    /// When access was asked for. The default is `created_at`, or else now.
    requested_at: Option<Timestamp>,
    /// When the request was answered. It goes together with `solution`.
    resolved_at: Option<Timestamp>,
    /// The answer to the request, if it isn't pending.
    solution: Option<Solution>,
    /// When the request was made. It is used only if there is no `requested_at`.
    created_at: Option<Timestamp>,
    /// The asker's note to the Genie's owner.
    message: Option<Message>,
    /// Ignored.
    agent_id: Option<ForeignId>,
    /// Ignored.
    has_access: Option<bool>,
}

/// The details of a profile that an import makes for a user who has none.
#[derive(Serialize)]
pub struct NewProfile {
    pub id: Uuid,
    pub email: Option<Email>,
    external_id: Option<String>,
    full_name: Option<ShortText>,
    avatar_url: Option<WebUrl>,
}

impl ExportedGrant {
    /// The hash by which this link is recognised when it is exported without its token.
    pub fn digest_of_id(&self) -> Option<Digest> {
        let genie = self.agent_id.as_ref().map_or("", Text::as_str);
        let made = self.created_at.map_or(0, Timestamp::unix_seconds);
        self.id.map(|RowId(id)| Digest::of(format!("grant {id} {made} {genie}")))
    }

    /// The hash which says that this link was first imported while expired, and so without a token.
    pub fn tokenless_mark(&self) -> Option<Digest> {
        self.digest_of_id().map(|id| Digest::of([b"tokenless ", id.as_bytes()].concat()))
    }

    pub fn token_digest(&self) -> Option<Digest> {
        self.token.as_ref().map(|token| token.secret().digest())
    }

    /// The hash by which a later import recognises this link.
    pub fn digest(&self) -> Option<Digest> {
        self.token_digest().or_else(|| self.digest_of_id())
    }

    /// Copies this row's values to `new`, a fresh link. A row with no token leaves it its new one.
    pub fn applied_to(&self, mut new: Grant, keyring: &Keyring) -> Result<Grant> {
        if let Some(token) = self.token.as_ref().map(ImportedToken::secret) {
            (new.token_digest, new.token_sealed) = (token.digest(), keyring.seal(token.expose())?);
            new.label = token.start(Grant::LABEL_LENGTH);
        }
        let grant = Grant {
            label: self.label.as_ref().map_or(new.label, ShortText::to_string),
            max_uses: self.max_uses.map_or(0, MaxUses::get),
            use_count: self.use_count.map_or(0, Between::get),
            expires_at: self.expires_at,
            last_used_at: self.last_used_at,
            created_at: self.created_at.unwrap_or(new.created_at),
            email: self.email.clone(),
            external_id: self.external_id.as_ref().map(ShortText::to_string),
            ..new
        };
        let grant = grant.with_allowance(allowance(self.allowance, self.allowance_period)?);
        let is_personal = self.email.is_some();
        proving::with_email_rules(grant, is_personal, self.require_email, self.domains.as_deref())
    }
}

impl ExportedUser {
    /// The hash by which a later import recognises this user.
    pub fn digest(&self) -> Digest {
        Digest::of(format!("user {}", self.user_id.uuid))
    }

    pub fn email(&self) -> Option<&Email> {
        self.profile.as_ref()?.email.as_ref()
    }

    pub fn to_profile(&self) -> Result<NewProfile> {
        let (id, none) = (self.user_id.uuid, ExportedProfile::default());
        let profile = self.profile.as_ref().unwrap_or(&none);
        if profile.id.as_ref().is_some_and(|own| own.uuid != id) {
            return Err(Error::invalid("`profile.id` must be the row's `user_id`."));
        }
        let stated =
            profile.external_id.as_ref().map(|it| UserId::parse(it.as_str(), UserIds::Text));
        let external_id = match stated {
            None => self.user_id.external.clone(),
            Some(Ok(stated)) if stated.uuid == id => stated.external,
            Some(_) => {
                let message =
                    "`profile.external_id` must be the id that `user_id` was derived from.";
                return Err(Error::invalid(message));
            }
        };
        Ok(NewProfile {
            id,
            external_id,
            email: profile.email.clone(),
            full_name: profile.full_name.clone(),
            avatar_url: profile.avatar_url.clone(),
        })
    }

    pub fn to_agent_user(&self, genie: GenieId, owner: Uuid, now: Timestamp) -> Result<AgentUser> {
        let (allowance, allowance_period) =
            Allowance::to_columns(allowance(self.allowance, self.allowance_period)?);
        Ok(AgentUser {
            agent_id: genie,
            user_id: self.user_id.uuid,
            granted_by: owner,
            expires_at: self.expires_at,
            created_at: self.created_at.unwrap_or(now),
            allowance,
            allowance_period,
        })
    }
}

impl ExportedRequest {
    pub fn uuid(&self) -> Option<Uuid> {
        Uuid::try_parse(self.id.as_str()).ok()
    }

    /// The hash by which a later import recognises this request.
    pub fn digest(&self) -> Digest {
        let id = self.uuid().map_or_else(|| self.id.to_string(), |id| id.to_string());
        Digest::of(format!("request {id}"))
    }

    pub fn asked_at(&self) -> Option<Timestamp> {
        self.requested_at.or(self.created_at)
    }

    pub fn to_request(&self, id: Uuid, genie: GenieId, now: Timestamp) -> Result<AccessRequest> {
        let solution = match (self.solution, self.resolved_at) {
            (None, None) => None,
            (Some(Solution::Approved), Some(_)) => Some("approved".to_owned()),
            (Some(Solution::Denied), Some(_)) => Some("denied".to_owned()),
            (Some(_), None) => {
                return Err(Error::invalid("`resolved_at` must come with a `solution`."));
            }
            (None, Some(_)) => {
                return Err(Error::invalid("`solution` must come with a `resolved_at`."));
            }
        };
        let asked_at = self.asked_at().unwrap_or(now);
        Ok(AccessRequest {
            id,
            agent_id: genie,
            email: self.email.clone(),
            requested_at: asked_at,
            resolved_at: self.resolved_at,
            solution,
            created_at: asked_at,
            message: self.message.as_ref().map(Message::to_string),
        })
    }
}

fn allowance(amount: Option<Amount<0>>, period: Option<Period>) -> Result<Option<Allowance>> {
    match (amount, period) {
        (None, Some(_)) => Err(period_without_amount()),
        _ => Ok(Allowance::from_columns(amount.map(Amount::get), period)),
    }
}
