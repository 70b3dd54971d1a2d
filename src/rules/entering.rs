//! What `redeem` does for a visitor: rules 2 and 3.

use super::proving::{self, Claim};
use super::verdict::{self, Via, Way};
use crate::domain::email::Email;
use crate::domain::error::{Error, Reason, Result};
use crate::domain::time::Timestamp;
use crate::records::{Genie, Grant};

pub struct Visit {
    pub now: Timestamp,
    pub genie: Genie,
    pub showed_token: bool,
    /// The grant that has the token that they showed.
    pub grant: Option<Grant>,
    pub ways_of_pass: Vec<Way>,
    pub ways_of_profile: Vec<Way>,
    pub claim: Option<Claim>,
    /// The admission that the claimed address has by this grant.
    pub admission_of_address: Option<i64>,
}

pub enum Entrance<'a> {
    /// The Genie is public.
    NoPass,
    SamePass(Way),
    NewPass(Way),
    /// Their address came in before, on another device.
    SameAddress(&'a Grant, Way),
    SpendUse(&'a Grant, Option<&'a Email>),
}

impl Visit {
    pub fn entrance(&self) -> Result<Entrance<'_>> {
        if self.genie.is_public {
            return Ok(Entrance::NoPass);
        }
        if self.showed_token && self.grant.is_none() {
            return Err(Error::private(Reason::Invalid));
        }
        if let Some(way) = self.free_way(&self.ways_of_pass) {
            return Ok(Entrance::SamePass(way));
        }
        if let Some(way) = self.free_way(&self.ways_of_profile) {
            return Ok(Entrance::NewPass(way));
        }
        let grant = self.live_grant()?;
        let email = proving::proved(grant, self.claim.as_ref())?;
        if let Some(admission) = email.and(self.admission_of_address) {
            let way = Way {
                via: Via::Grant,
                expires_at: grant.expires_at,
                grant_id: Some(grant.id),
                admission_id: Some(admission),
            };
            return Ok(Entrance::SameAddress(grant, way));
        }
        if grant.is_used_up() {
            return Err(Error::private(Reason::Exhausted));
        }
        Ok(Entrance::SpendUse(grant, email))
    }

    pub fn live_grant(&self) -> Result<&Grant> {
        match &self.grant {
            None => Err(Error::private(Reason::Invalid)),
            Some(_) if self.has_lapsed() => Err(Error::private(Reason::Expired)),
            Some(grant) => Ok(grant),
        }
    }

    pub fn has_lapsed(&self) -> bool {
        self.grant.as_ref().is_some_and(|grant| !self.now.is_before(grant.expires_at))
    }

    /// Coming in by one grant makes no other grant free.
    fn free_way(&self, ways: &[Way]) -> Option<Way> {
        let shown = self.grant.as_ref().map(|grant| grant.id);
        let is_free = |way: &Way| way.grant_id.zip(shown).is_none_or(|(had, shown)| had == shown);
        verdict::best(ways.iter().copied().filter(is_free))
    }
}
