//! Models the ways to have access, the passes that they issue, and the answers of `check`. These
//! are rules 4 to 6 of docs/access-rules.md.

use super::Situation::*;
use super::*;

#[derive(Clone, Copy, PartialEq)]
pub enum WayIn {
    Owner(GenieId),
    AgentUser(GenieId, ProfileId),
    Admission(AdmissionId),
}

impl WayIn {
    pub fn is_ownership(self) -> bool {
        matches!(self, Self::Owner(_))
    }
}

impl Model {
    pub fn check(&self, genie: GenieId, subject: Subject) -> Option<(Expiry, Via)> {
        if self.genies.get(&genie)?.is_public {
            return Some((Expiry::Never, Via::Public));
        }
        match subject {
            Subject::Nobody => None,
            Subject::Visitor(id) => self.access_of(genie, self.named_by(genie, id)?),
            Subject::Profile(profile) => {
                let way_in = self.longest_lasting(&self.live_ways_in(genie, profile))?;
                Some(self.lasts(way_in))
            }
            Subject::Pass(pass) => {
                let way_in = self.a_pass_lives_with_its_way_in(genie, pass)?;
                Some(self.its_pass_lasts(way_in))
            }
        }
    }

    /// Returns every unexpired way in which the account has access: as the owner, as a direct user,
    /// or by a link. Each way counts independently of the others (rule 6).
    pub(super) fn live_ways_in(&self, genie: GenieId, profile: ProfileId) -> Vec<WayIn> {
        let owner = (self.genies[&genie].owner == profile).then_some(WayIn::Owner(genie));
        let is_agent_user = self.agent_users.contains_key(&(genie, profile));
        let agent_user = is_agent_user.then_some(WayIn::AgentUser(genie, profile));
        let admissions = self.admissions_of(genie, profile).into_iter().map(WayIn::Admission);
        let all = owner.into_iter().chain(agent_user).chain(admissions);
        all.filter(|&way_in| self.lasts(way_in).0.is_live()).collect()
    }

    pub(super) fn longest_lasting(&self, ways_in: &[WayIn]) -> Option<WayIn> {
        ways_in.iter().copied().max_by_key(|&way_in| self.lasts(way_in))
    }

    pub(super) fn lasts(&self, way_in: WayIn) -> (Expiry, Via) {
        match way_in {
            WayIn::Owner(_) => (Expiry::Never, Via::Owner),
            WayIn::AgentUser(genie, profile) => (self.agent_users[&(genie, profile)], Via::User),
            WayIn::Admission(id) => (self.grants[&self.admissions[&id].grant].expiry, Via::Grant),
        }
    }

    /// Returns the expiry and the kind of a pass that `way_in` issues. A pass lasts as long as that
    /// access does, except that an owner's pass lasts a day (rule 4).
    pub(super) fn its_pass_lasts(&self, way_in: WayIn) -> (Expiry, Via) {
        match way_in {
            WayIn::Owner(_) => (Expiry::InADay, Via::Owner),
            _ => self.lasts(way_in),
        }
    }

    /// Returns the access that issued `pass`, if that access is to `genie` and hasn't expired. A
    /// pass works only for as long as that holds (rule 4).
    pub(super) fn a_pass_lives_with_its_way_in(&self, genie: GenieId, pass: Pass) -> Option<WayIn> {
        let way_in = *self.passes.get(&pass)?;
        (self.genie_of(way_in) == genie && self.lasts(way_in).0.is_live()).then_some(way_in)
    }

    /// Deletes the passes that `way_in` issued (rule 4), and returns whether there were any.
    pub(super) fn passes_die_with(&mut self, way_in: WayIn) -> bool {
        let had_passes = self.has_passes(way_in);
        self.passes.retain(|_, issuer| *issuer != way_in);
        had_passes
    }

    pub(super) fn issue_pass(&mut self, way_in: WayIn) -> Pass {
        let pass = Pass(next(&mut self.made.passes));
        self.passes.insert(pass, way_in);
        self.the_newest_100_passes_work(way_in);
        pass
    }

    /// Deletes all but the newest 100 of the passes that `way_in` issued (rule 4).
    fn the_newest_100_passes_work(&mut self, way_in: WayIn) {
        for pass in keys_where(&self.passes, |issuer| *issuer == way_in).iter().rev().skip(100) {
            self.passes.remove(pass);
            self.note(HundredNewerPassesEndAPass);
        }
    }

    pub(super) fn has_passes(&self, way_in: WayIn) -> bool {
        self.passes.values().any(|issuer| *issuer == way_in)
    }

    pub(super) fn genie_of(&self, way_in: WayIn) -> GenieId {
        match way_in {
            WayIn::Owner(genie) | WayIn::AgentUser(genie, _) => genie,
            WayIn::Admission(id) => self.grants[&self.admissions[&id].grant].genie,
        }
    }
}
