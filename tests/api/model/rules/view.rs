//! Computes from the model the access state that the service's API is expected to show.

use super::*;

impl Model {
    /// Returns every pair of Genie and visitor whose `check` is part of the view.
    pub fn checks(&self) -> Vec<(GenieId, Subject)> {
        let ids = self.visitor_ids().filter(|&(genie, id)| !self.leaves_id_open(genie, id));
        let mut checks = every_check(self.made.profiles, self.made.passes);
        checks.extend(ids.map(|(genie, id)| (genie, Subject::Visitor(id))));
        checks
    }

    pub fn view(&mut self) -> View {
        let mut view = View::new();
        for (genie, subject) in self.checks() {
            let verdict = self.check(genie, subject);
            view.extend(verdict.map(|(expiry, via)| Fact::Allowed(genie, subject, via, expiry)));
        }
        for genie in GENIES {
            for grant in keys_where(&self.grants, |grant| grant.genie == genie) {
                let Grant { address, expiry, max_uses, use_count, asks, allowance, .. } =
                    self.grants[&grant];
                let token = expiry.is_live().then(|| self.show_token(grant));
                view.insert(Fact::Grant {
                    genie,
                    grant,
                    address,
                    token,
                    expiry,
                    max_uses,
                    use_count,
                    asks,
                    allowance,
                });
            }
        }
        for (&(genie, profile), &expiry) in &self.agent_users {
            view.insert(Fact::AgentUser(
                genie,
                profile,
                expiry,
                self.allowance_of_user(genie, profile),
            ));
        }
        for (&id, admission) in &self.admissions {
            let address = admission.address.or(self.grants[&admission.grant].address);
            view.insert(Fact::Admission(admission.grant, id, admission.profile, address));
        }
        for (&id, request) in &self.requests {
            view.insert(Fact::Request(request.genie, id, request.address, request.status));
        }
        for (&(genie, _), block) in &self.blocks {
            view.extend(block.listed.map(|(address, _)| Fact::Block(genie, address)));
        }
        view
    }

    pub(super) fn show_token(&mut self, grant: GrantId) -> Token {
        Token(number(&mut self.shown, (grant, self.grants[&grant].tokens_replaced)))
    }
}
