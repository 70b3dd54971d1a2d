//! What the service should show.

use super::*;

impl Model {
    pub fn view(&mut self) -> View {
        let mut view = View::new();
        for (genie, subject) in every_check(self.made.profiles, self.made.passes) {
            let verdict = self.check(genie, subject);
            view.extend(verdict.map(|(expiry, via)| Fact::Allowed(genie, subject, via, expiry)));
        }
        for genie in GENIES {
            for grant in keys_where(&self.grants, |grant| grant.genie == genie) {
                let Grant { address, expiry, max_uses, use_count, asks, .. } = self.grants[&grant];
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
                });
            }
        }
        for (&(genie, profile), &expiry) in &self.agent_users {
            view.insert(Fact::AgentUser(genie, profile, expiry));
        }
        for (&id, admission) in &self.admissions {
            let address = admission.address.or(self.grants[&admission.grant].address);
            view.insert(Fact::Admission(admission.grant, id, admission.profile, address));
        }
        for (&id, request) in &self.requests {
            view.insert(Fact::Request(request.genie, id, request.address, request.status));
        }
        view
    }

    pub(super) fn show_token(&mut self, grant: GrantId) -> Token {
        Token(number(&mut self.shown, (grant, self.grants[&grant].tokens_replaced)))
    }
}
