//! Decides how a share link admits a visitor to a Genie (rules 2 and 3 of `docs/access-rules.md`).

use uuid::Uuid;

use super::proving::{self, ClaimedAddress};
use super::verdict::{self, Via, Way};
use super::visitors::Person;
use crate::domain::email::Email;
use crate::domain::error::{Error, Reason, Result};
use crate::records::{Genie, Grant, Link, LinkState};

/// Everything that the `redeem` API call needs to decide whether a visitor may use a Genie.
pub struct Arrival {
    pub genie: Genie,
    /// The id of the user account that the visitor is signed in to, if any.
    pub signed_in: Option<Uuid>,
    pub showed_token: bool,
    /// The share link whose secret token the visitor sent, if there is such a link.
    pub link: Option<Link>,
    pub ways_of_pass: Vec<Way>,
    pub person_of_pass: Option<Person>,
    pub ways_of_profile: Vec<Way>,
    pub claim: Option<ClaimedAddress>,
    /// If the visitor's verified email address has used `link` before, the row id of that use.
    pub earlier_admission: Option<i64>,
    /// Whether the Genie's owner has blocked the signed-in user, or the visitor's verified address.
    pub is_blocked: bool,
}

#[derive(Clone, Copy)]
pub enum Entrance<'a> {
    /// The Genie is public, so the visitor needs no access token.
    NoPass,
    SamePass(Way),
    NewPass(Way),
    /// The share link already admitted this verified email address, so its use count doesn't rise.
    SameAddress(Way),
    SpendUse(&'a Grant, Option<&'a Email>),
}

impl Arrival {
    pub fn entrance(&self) -> Result<Entrance<'_>> {
        if self.genie.is_public {
            return Ok(Entrance::NoPass);
        }
        if self.showed_token && self.link.is_none() {
            return Err(Error::private(Reason::Invalid));
        }
        if self.is_blocked && self.signed_in != Some(self.genie.owner_id) {
            return Err(Error::private(Reason::Blocked));
        }
        if let Some(way) = self.free_way(&self.ways_of_pass) {
            return Ok(Entrance::SamePass(way));
        }
        if let Some(way) = self.free_way(&self.ways_of_profile) {
            return Ok(Entrance::NewPass(way));
        }
        let link @ Link { grant, state, .. } = live(self.link.as_ref())?;
        let email = proving::proved(link, self.claim.as_ref())?;
        match (email.and(self.earlier_admission), state) {
            (admission_id @ Some(_), _) => Ok(Entrance::SameAddress(Way {
                via: Via::Grant,
                expires_at: grant.expires_at,
                grant_id: Some(grant.id),
                admission_id,
            })),
            (None, LinkState::Open) => Ok(Entrance::SpendUse(grant, email)),
            (None, _) => Err(Error::private(Reason::Exhausted)),
        }
    }

    /// Picks the visitor's longest-lasting existing access to the Genie, to avoid using up a share
    /// link. If the visitor came with a share link, access from any other link is ignored.
    fn free_way(&self, ways: &[Way]) -> Option<Way> {
        let shown = self.link.as_ref().map(|link| link.grant.id);
        let is_free = |way: &Way| way.grant_id.zip(shown).is_none_or(|(had, shown)| had == shown);
        verdict::best(ways.iter().copied().filter(is_free))
    }
}

/// Refuses a share link that doesn't exist or has expired, but not one that reached its use limit.
pub fn live(link: Option<&Link>) -> Result<&Link> {
    match link {
        None => Err(Error::private(Reason::Invalid)),
        Some(Link { state: LinkState::Expired, .. }) => Err(Error::private(Reason::Expired)),
        Some(link) => Ok(link),
    }
}
