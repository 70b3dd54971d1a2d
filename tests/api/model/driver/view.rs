//! Reads the service's whole visible access state through the API, for comparison with the model.

use super::*;

/// The `check-many` API call accepts at most this many checks.
const CHECKS_IN_A_CALL: usize = 100;

impl Driver<'_> {
    pub fn view(&mut self, checks: &[(GenieId, Subject)]) -> View {
        let mut view = View::new();
        self.read_verdicts(checks, &mut view);
        for genie in self.owners.clone().into_keys() {
            self.read_grants(genie, &mut view);
            self.read_agent_users(genie, &mut view);
            self.read_requests(genie, &mut view);
            let blocks = self.list(genie, "list-blocks", &self.genies[genie.0], "blocks");
            view.extend(blocks.iter().map(|row| Fact::Block(genie, address(row).unwrap())));
        }
        view
    }

    fn read_verdicts(&self, checks: &[(GenieId, Subject)], view: &mut View) {
        let params = |&(genie, subject): &(GenieId, Subject)| self.about(genie, subject);
        for batch in checks.chunks(CHECKS_IN_A_CALL) {
            let checks: Vec<_> = batch.iter().map(params).collect();
            let answer = self.service.call("check-many", json!({"checks": checks})).ok();
            let results = rows(&answer["results"]);
            assert_eq!(results.len(), batch.len());
            for (&(genie, subject), result) in batch.iter().zip(&results) {
                view.extend(
                    via(result).map(|via| Fact::Allowed(genie, subject, via, expiry(result))),
                );
            }
        }
    }

    fn read_grants(&mut self, genie: GenieId, view: &mut View) {
        let mut listed = self.list(genie, "list", &self.genies[genie.0], "grants");
        // The grants are sorted as the model numbers them: known grants first, by their number, and
        // then new grants by email address.
        listed.sort_by_key(|row| {
            let known = self.grants.iter().position(|id| *id == row["id"]);
            (known.unwrap_or(usize::MAX), address(row))
        });
        for row in listed {
            let grant = GrantId(number(&mut self.grants, row["id"].clone()));
            view.insert(Fact::Grant {
                genie,
                grant,
                address: address(&row),
                token: self.token(&row),
                expiry: expiry(&row),
                max_uses: row["max_uses"].as_u64().unwrap(),
                use_count: row["use_count"].as_u64().unwrap(),
                asks: asks(&row),
                allowance: allowance(&row),
            });
            // A grant that was never used has no admissions to list, so skipping it saves an API
            // call.
            if row["use_count"] != 0 {
                self.read_admissions(genie, grant, view);
            }
        }
    }

    fn read_admissions(&mut self, genie: GenieId, grant: GrantId, view: &mut View) {
        for row in self.list(genie, "list-admissions", &self.grants[grant.0], "admissions") {
            let admission = AdmissionId(number(&mut self.admissions, row["id"].clone()));
            view.insert(Fact::Admission(grant, admission, self.profile(&row), address(&row)));
        }
    }

    fn read_agent_users(&self, genie: GenieId, view: &mut View) {
        for row in self.list(genie, "all", &self.genies[genie.0], "users") {
            view.insert(Fact::AgentUser(
                genie,
                self.profile(&row).unwrap(),
                expiry(&row),
                allowance(&row),
            ));
        }
    }

    fn read_requests(&mut self, genie: GenieId, view: &mut View) {
        for row in self.list(genie, "requests", &self.genies[genie.0], "requests") {
            let request = RequestId(number(&mut self.requests, row["id"].clone()));
            let status = match row["solution"].as_str() {
                None => Status::Pending,
                Some("approved") => Status::Approved,
                Some("denied") => Status::Denied,
                Some(_) => panic!("a strange solution in {row}"),
            };
            view.insert(Fact::Request(genie, request, address(&row).unwrap(), status));
        }
    }

    fn list(&self, genie: GenieId, action: &str, id: &Value, field: &str) -> Vec<Value> {
        rows(&self.owner_of(genie).call(action, json!({"id": id})).ok()[field])
    }

    fn profile(&self, row: &Value) -> Option<ProfileId> {
        let id = given(&row["user_id"])?;
        Some(ProfileId(self.profiles.iter().position(|known| *known == id).unwrap()))
    }
}

fn asks(row: &Value) -> Asks {
    let kinds = [
        Asks::Nothing,
        Asks::AnyAddress,
        Asks::AddressAt(Domain::Parent),
        Asks::AddressAt(Domain::Sub),
    ];
    let is_shown = |&asks: &Asks| {
        row["require_email"] == (asks != Asks::Nothing) && row["domains"] == json!(domains(asks))
    };
    kinds.into_iter().find(is_shown).unwrap_or_else(|| panic!("strange domains in {row}"))
}

pub fn via(result: &Value) -> Option<Via> {
    if *result == refused() {
        return None;
    }
    assert_eq!(result["allowed"], true, "{result}");
    Some(match result["via"].as_str() {
        Some("grant") => Via::Grant,
        Some("user") => Via::User,
        Some("owner") => Via::Owner,
        Some("public") => Via::Public,
        _ => panic!("a strange `via` in {result}"),
    })
}
