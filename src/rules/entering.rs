//! What `redeem` does for a visitor: rules 2 and 3.

use super::verdict::{self, Way};
use crate::domain::error::Reason;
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
}

pub enum Entrance<'a> {
    /// The Genie is public.
    NoPass,
    SamePass(Way),
    NewPass(Way),
    SpendUse(&'a Grant),
}

impl Visit {
    pub fn entrance(&self) -> Result<Entrance<'_>, Reason> {
        if self.genie.is_public {
            return Ok(Entrance::NoPass);
        }
        if self.showed_token && self.grant.is_none() {
            return Err(Reason::Invalid);
        }
        if let Some(way) = self.free_way(&self.ways_of_pass) {
            return Ok(Entrance::SamePass(way));
        }
        if let Some(way) = self.free_way(&self.ways_of_profile) {
            return Ok(Entrance::NewPass(way));
        }
        match &self.grant {
            None => Err(Reason::Invalid),
            Some(_) if self.has_lapsed() => Err(Reason::Expired),
            Some(grant) if grant.max_uses != 0 && grant.use_count >= grant.max_uses => {
                Err(Reason::Exhausted)
            }
            Some(grant) => Ok(Entrance::SpendUse(grant)),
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
