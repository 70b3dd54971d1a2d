//! Models `redeem`, which exchanges a link's token for a pass (rules 1 to 3 of
//! docs/access-rules.md).

use super::Situation::*;
use super::*;
use crate::model::steps::Visit;

impl Model {
    pub(super) fn redeem(&mut self, visit: Visit) -> Answer {
        self.let_in(visit).unwrap_or_else(Answer::error)
    }

    fn let_in(&mut self, visit: Visit) -> Result<Answer, &'static str> {
        let (genie, grant) = self.the_token_finds_the_genie(visit)?;
        let has_right_code = self.try_code(visit);
        let answer = self.enter(genie, grant, visit, has_right_code)?;
        if has_right_code {
            self.a_code_ends_with_the_redeem_that_succeeds(visit);
        }
        Ok(answer)
    }

    fn enter(
        &mut self,
        genie: GenieId,
        grant: Option<GrantId>,
        visit: Visit,
        has_right_code: bool,
    ) -> Result<Answer, &'static str> {
        if self.genies[&genie].is_public {
            let is_lapsed = grant.is_some_and(|grant| !self.grants[&grant].expiry.is_live());
            self.note(PublicGenieIsRedeemed);
            self.note_if(is_lapsed, PublicGenieIsRedeemedByALapsedGrant);
            return Ok(Answer::LetIn(genie, None, Expiry::Never));
        }
        let is_owners = self.is_owners_third_party(genie, visit);
        let visit = Visit { signed_in: visit.signed_in.filter(|_| !is_owners), ..visit };
        self.a_covered_visitor_is_refused(genie, visit, has_right_code)?;
        let pass = if let Some(pass) = self.coming_back_is_free(genie, grant, visit) {
            self.note_free_visit(grant);
            let asks = grant.is_some_and(|it| self.grants[&it].asks != Asks::Nothing);
            self.note_if(asks && visit.signed_in.is_none(), ComingBackNeedsNoProof);
            pass
        } else {
            self.note_if(is_owners && grant.is_none(), OwnersThirdPartyNeedsAToken);
            let grant = self.newcomers_need_a_live_grant(grant)?;
            let admission = if self.grants[&grant].asks == Asks::Nothing {
                self.a_used_up_grant_keeps_newcomers_out(grant)?;
                self.a_use_is_one_admission(grant, visit.signed_in, None)
            } else {
                self.only_a_proved_address_is_admitted(grant, visit, has_right_code)?
            };
            self.note_if(is_owners, OwnersThirdPartySpendsAUse);
            self.issue_pass(WayIn::Admission(admission))
        };
        Ok(Answer::LetIn(genie, Some(pass), self.its_pass_lasts(self.passes[&pass]).0))
    }

    fn the_token_finds_the_genie(
        &mut self,
        visit: Visit,
    ) -> Result<(GenieId, Option<GrantId>), &'static str> {
        let has_grant = visit.token.is_some_and(|token| self.grant_with(token).is_some());
        if !has_grant && visit.id.is_some_and(|id| !self.genies.contains_key(&id)) {
            return Err("AGENT_NOT_FOUND");
        }
        let Some(token) = visit.token else {
            return Ok((visit.id.unwrap(), None));
        };
        let Some(grant) = self.grant_with(token) else {
            self.note(TokenOfNoGrant);
            let public = visit.id.filter(|id| self.genies[id].is_public);
            return public.map(|genie| (genie, None)).ok_or("invalid");
        };
        let genie = self.grants[&grant].genie;
        if visit.id.is_some_and(|id| id != genie) {
            self.note(TokenOfAnotherGenie);
            return Err("invalid");
        }
        Ok((genie, Some(grant)))
    }

    pub fn grant_with(&self, token: Token) -> Option<GrantId> {
        let (grant, tokens_replaced) = self.shown[token.0];
        (self.grants.get(&grant)?.tokens_replaced == tokens_replaced).then_some(grant)
    }

    /// Admits a new visitor by `grant`, which spends exactly one of the grant's uses (rule 1).
    pub(super) fn a_use_is_one_admission(
        &mut self,
        grant: GrantId,
        profile: Option<ProfileId>,
        address: Option<Address>,
    ) -> AdmissionId {
        self.note(if profile.is_some() { ProfileIsAdmitted } else { AnonymousVisitorIsAdmitted });
        self.grant_mut(grant).use_count += 1;
        self.note_if(self.grants[&grant].is_used_up(), LastUseIsSpent);
        let admission = AdmissionId(next(&mut self.made.admissions));
        let link_was_left = self.was_left(grant);
        self.note_if(link_was_left && profile.is_none(), LeftGrantAdmitsAnAnonymousVisitor);
        self.admissions.insert(admission, Admission { grant, profile, address, link_was_left });
        admission
    }

    /// Returns a pass for a visitor who already has access, without spending a use of the link
    /// (rule 2). Returns `None` for a visitor who has to be admitted as a newcomer.
    fn coming_back_is_free(
        &mut self,
        genie: GenieId,
        grant: Option<GrantId>,
        visit: Visit,
    ) -> Option<Pass> {
        let shown = visit.pass.filter(|&pass| self.such_a_pass_is_given_back(genie, grant, pass));
        shown.or_else(|| self.the_signed_in_get_a_new_pass(genie, grant, visit))
    }

    fn such_a_pass_is_given_back(
        &mut self,
        genie: GenieId,
        grant: Option<GrantId>,
        pass: Pass,
    ) -> bool {
        let Some(way_in) = self.a_pass_lives_with_its_way_in(genie, pass) else {
            let is_foreign = self.passes.get(&pass).is_some_and(|&it| self.genie_of(it) != genie);
            self.note(if is_foreign { PassOfAnotherGenieIsShown } else { DeadPassIsShown });
            return false;
        };
        let is_free = self.is_free(way_in, grant);
        self.note(match way_in {
            WayIn::Owner(_) => OwnerPassComesBack,
            WayIn::AgentUser(..) => AgentUserPassComesBack,
            WayIn::Admission(_) if is_free => AdmissionPassComesBack,
            WayIn::Admission(_) => PassOfAnotherGrantIsNotFree,
        });
        is_free
    }

    fn the_signed_in_get_a_new_pass(
        &mut self,
        genie: GenieId,
        grant: Option<GrantId>,
        visit: Visit,
    ) -> Option<Pass> {
        let profile = visit.signed_in?;
        let free = self.free_ways_in(genie, grant, visit);
        let issuer = self.longest_lasting(&free)?;

        let as_long = free.iter().filter(|&&it| self.lasts(it).0 == self.lasts(issuer).0).count();
        let is_agent_user = free.contains(&WayIn::AgentUser(genie, profile));
        self.note_if(as_long > 1, WaysInTie);
        self.note(match issuer {
            WayIn::Owner(_) => OwnerComesBack,
            WayIn::AgentUser(..) => AgentUserComesBack,
            WayIn::Admission(_) if is_agent_user => AdmissionOutlastsAgentUserAndIssuesThePass,
            WayIn::Admission(_) => AdmittedProfileComesBack,
        });
        Some(self.issue_pass(issuer))
    }

    /// Returns whether a third-party app is visiting with the Genie owner's token. Such a visit is
    /// treated as signed out.
    fn is_owners_third_party(&self, genie: GenieId, visit: Visit) -> bool {
        visit.by_third_party && visit.signed_in == Some(self.genies[&genie].owner)
    }

    fn free_ways_in(&self, genie: GenieId, grant: Option<GrantId>, visit: Visit) -> Vec<WayIn> {
        let all = visit.signed_in.into_iter().flat_map(|it| self.live_ways_in(genie, it));
        all.filter(|&way_in| self.is_free(way_in, grant)).collect()
    }

    /// Returns whether the visitor's existing access, `way_in`, lets them return without spending a
    /// use. An earlier admission does so only if the visit is by the same grant, or by no link.
    fn is_free(&self, way_in: WayIn, grant: Option<GrantId>) -> bool {
        match (way_in, grant) {
            (WayIn::Admission(id), Some(grant)) => self.admissions[&id].grant == grant,
            _ => true,
        }
    }

    /// Returns the grant if it exists and hasn't expired, or else the reason for which a new
    /// visitor is refused (rule 3).
    fn newcomers_need_a_live_grant(
        &mut self,
        grant: Option<GrantId>,
    ) -> Result<GrantId, &'static str> {
        let Some(id) = grant else {
            self.note(NewcomerWithoutAToken);
            return Err("invalid");
        };
        let grant = &self.grants[&id];
        if grant.expiry.is_live() {
            return Ok(id);
        }
        self.note(if grant.is_used_up() { ExpiredAndUsedUp } else { Expired });
        Err("expired")
    }

    /// Refuses a new visitor with the reason `exhausted` if the grant has no uses left (rule 3).
    pub(super) fn a_used_up_grant_keeps_newcomers_out(
        &mut self,
        grant: GrantId,
    ) -> Result<(), &'static str> {
        if self.grants[&grant].is_used_up() {
            self.note(Exhausted);
            return Err("exhausted");
        }
        Ok(())
    }

    /// Returns whether the rules leave the visit's outcome unspecified, because two of the
    /// visitor's admissions could equally issue the pass. The generated histories avoid such
    /// visits.
    pub fn leaves_open(&self, visit: Visit) -> bool {
        let grant = visit.token.and_then(|token| self.grant_with(token));
        let genie = grant.map(|it| self.grants[&it].genie).or(visit.id);
        let Some(genie) = genie.filter(|it| self.genies.contains_key(it)) else {
            return false;
        };
        let free = self.free_ways_in(genie, grant, visit);
        if let Some(longest) = self.longest_lasting(&free) {
            return free.iter().filter(|&&it| self.lasts(it) == self.lasts(longest)).count() > 1;
        }
        let address = visit.email.or(visit.signed_in.map(|it| self.profiles[&it].address));
        grant.zip(address).is_some_and(|(grant, address)| {
            self.admissions_to_come_back_by(grant, address, visit.signed_in).len() > 1
        })
    }

    fn note_free_visit(&mut self, grant: Option<GrantId>) {
        match grant.map(|grant| &self.grants[&grant]) {
            None => self.note(FreeWithoutAToken),
            Some(grant) if !grant.expiry.is_live() => self.note(FreeByALapsedGrant),
            Some(grant) => self.note_if(grant.is_used_up(), FreeByAUsedUpGrant),
        }
    }
}
