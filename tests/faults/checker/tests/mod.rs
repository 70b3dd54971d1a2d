//! Tests the checker itself. Each test breaks a valid history in one way, which must be reported.

mod budgets;
mod guarded;
mod limits;

use std::ops::Range;
use std::time::Duration;

use super::*;
use crate::history::{Failure, Pass, Reach, Spell};
use crate::support::ADA;

const LINK: &str = "link";
const FILLED: &str = "bulk-link";

fn pass(secret: &str) -> Pass {
    Pass { genie: "genie".into(), secret: secret.into() }
}

struct Run {
    history: Vec<Call>,
    spells: Vec<Spell>,
    outcome: Outcome,
}

impl Run {
    /// Builds a valid run: a link with two uses that was redeemed once, and an approved request.
    fn sound() -> Self {
        let mut run = Self { history: Vec::new(), spells: Vec::new(), outcome: Outcome::default() };
        run.call(Create, LINK, Yes).limit = 2;
        run.call(Redeem, LINK, Yes).pass = Some(pass("pass"));
        run.outcome.working_passes.insert(pass("pass"));
        run.traces(LINK).grants = 1;
        run.events(LINK, "grant.created", 1);
        run.spend(1);

        run.call(Request, ADA, Yes);
        run.call(Approve, ADA, Yes);
        let ada = run.traces(ADA);
        [ada.requests, ada.approved_requests, ada.grants, ada.agent_users, ada.mails] = [1; 5];
        for kind in ["request.created", "request.approved", "grant.created", "user.added"] {
            run.events(ADA, kind, 1);
        }
        run.is_clean();
        run
    }

    fn call(&mut self, operation: Operation, subject: &str, answer: Answer) -> &mut Call {
        let start = 10 * self.history.len() as u64;
        self.history.push(Call {
            owner: Owner::ApiKey,
            operation,
            subject: subject.into(),
            limit: 0,
            amount: 0,
            hold: None,
            reason: None,
            days: 0..=0,
            pass: None,
            is_at_killed_guard: false,
            answer,
            start,
            end: start + 5,
            attempts: 1,
            failures: Vec::new(),
            slowest_attempt: Duration::ZERO,
        });
        self.history.last_mut().unwrap()
    }

    fn call_of(&mut self, owner: Owner, operation: Operation, ticks: Range<u64>) -> &mut Call {
        let call = self.call(operation, if owner == Owner::Large { FILLED } else { LINK }, Yes);
        (call.owner, call.start, call.end) = (owner, ticks.start, ticks.end);
        call
    }

    fn spell(&mut self, reach: Reach, ticks: Range<u64>) {
        self.spells.push(Spell { name: "the fault".into(), reach, ticks });
    }

    fn unserved(&self) -> String {
        unserved(&self.history, &self.spells).join("\n")
    }

    fn untested(&self) -> String {
        untested(&self.history, &self.spells).join("\n")
    }

    fn traces(&mut self, subject: &str) -> &mut Traces {
        self.outcome.subjects.entry(subject.into()).or_default()
    }

    fn events(&mut self, subject: &str, kind: &str, count: usize) {
        self.traces(subject).events.insert(kind.into(), count);
    }

    fn spend(&mut self, uses: usize) {
        let link = self.traces(LINK);
        (link.use_count, link.admissions) = (uses, uses);
        self.events(LINK, "grant.redeemed", uses);
    }

    #[track_caller]
    fn is_clean(&self) {
        assert_eq!(violations(&self.history, &self.outcome), [""; 0]);
    }

    #[track_caller]
    fn shows(&self, words: &str) {
        let found = violations(&self.history, &self.outcome);
        assert!(found.iter().any(|finding| finding.contains(words)), "{found:?}");
    }
}

#[test]
fn a_lost_write_is_caught() {
    for subject in [LINK, ADA] {
        let mut run = Run::sound();
        run.outcome.subjects.remove(subject);
        run.shows("lost write");
    }
    let mut run = Run::sound();
    run.outcome.working_passes.clear();
    run.shows("lost write: a pass");
}

#[test]
fn only_an_unanswered_call_explains_another_effect() {
    let mut run = Run::sound();
    run.spend(2);
    run.shows("second effect");
    run.call(KeylessRedeem, LINK, Unknown);
    run.is_clean();
}

#[test]
fn a_link_past_its_limit_is_caught() {
    let mut run = Run::sound();
    run.call(Redeem, LINK, Yes);
    run.call(KeylessRedeem, LINK, Yes);
    run.spend(3);
    run.shows("past its limit");
}

#[test]
fn entry_may_overlap_a_revocation_but_not_follow_it() {
    let mut run = Run::sound();
    let revoking = run.call(Revoke, LINK, Yes).start;
    run.traces(LINK).grants = 0;
    run.events(LINK, "grant.deleted", 1);
    run.shows("a pass works after the revocation");
    run.outcome.working_passes.clear();
    run.call(Check, LINK, Yes).start = revoking + 1;
    run.is_clean();
    run.call(Check, LINK, Yes);
    run.shows("let someone in after the revocation");
}

#[test]
fn an_unanswered_approval_needs_all_its_parts() {
    let losses: [fn(&mut Run); 3] = [
        |run| run.traces(ADA).agent_users = 0,
        |run| run.events(ADA, "request.approved", 0),
        |run| run.traces(ADA).mails = 0,
    ];
    for lose in losses {
        let mut run = Run::sound();
        run.history.last_mut().unwrap().answer = Unknown;
        run.is_clean();
        lose(&mut run);
        run.shows("half done");
    }
}

#[test]
fn an_answer_that_no_client_expects_is_caught() {
    let mut run = Run::sound();
    run.call(Approve, ADA, Unexpected("already resolved".into()));
    run.shows("already resolved");
}

#[test]
fn a_run_that_did_little_proves_nothing() {
    assert!(gaps(&Run::sound().history, 1).iter().any(|gap| gap.contains("Revoke")));
}

#[test]
fn one_owners_calls_make_up_for_no_others() {
    let mut run = Run::sound();
    for _ in 0..4 {
        run.call(Revoke, LINK, Yes);
    }
    let gaps = gaps(&run.history, 4).join("\n");
    assert!(gaps.contains("Jwt's Revoke") && !gaps.contains("ApiKey's Revoke"), "{gaps}");
}

#[test]
fn a_filled_link_is_judged_by_its_answers() {
    for ending in [Revoke, DeleteGenie] {
        let mut run = Run::sound();
        run.call(Check, FILLED, Yes).pass = Some(pass("seeded"));
        run.shows("lost write: a pass");
        run.call(ending, FILLED, Yes);
        run.call(Renew, FILLED, Yes);
        run.call(Check, FILLED, No);
        run.is_clean();
        run.outcome.working_passes.insert(pass("seeded"));
        run.shows("a pass works after the revocation");
        run.call(Redeem, FILLED, Yes);
        run.shows("let someone in after the revocation");
    }
}

#[test]
fn only_a_fault_that_hits_everyone_excuses_an_ordinary_owners_500() {
    let is_caught = |owner, status, ticks| {
        let mut run = Run::sound();
        run.spell(Reach::Everyone, 100..200);
        run.spell(Reach::LargeOwner, 300..400);
        // The call's successful retry (ticks 150 to 160) falls within a fault, but that must not
        // excuse an earlier failed attempt outside the fault.
        run.call_of(owner, Create, 150..160).failures.push(Failure { status, ticks });
        run.unserved().contains("got a 500")
    };
    for owner in Owner::ORDINARY {
        for ticks in [50..99, 201..210, 310..390] {
            assert!(is_caught(owner, Some(500), ticks));
        }
        for ticks in [90..110, 120..130, 190..310, 90..210] {
            assert!(!is_caught(owner, Some(500), ticks));
        }
    }
    assert!(!is_caught(Owner::Large, Some(500), 310..390));
    assert!(!is_caught(Owner::Jwt, Some(429), 310..390));
}

#[test]
fn each_ordinary_owner_must_write_within_each_lock() {
    let mut run = Run::sound();
    run.spell(Reach::LargeOwner, 100..200);
    run.call_of(Owner::ApiKey, Create, 110..120);
    run.call_of(Owner::UserId, Redeem, 110..120);
    run.call_of(Owner::Jwt, Create, 90..120);
    run.call_of(Owner::Jwt, Create, 110..210);
    run.call_of(Owner::Jwt, Check, 110..120);
    run.call_of(Owner::Jwt, KeylessRedeem, 110..120).answer = Unknown;
    assert_eq!(run.unserved(), "not served: no write of Jwt succeeded during the fault");
    run.call_of(Owner::Jwt, Revoke, 110..120);
    assert_eq!(run.unserved(), "");
    run.spell(Reach::LargeOwner, 300..400);
    assert_eq!(run.unserved().lines().count(), 3);
}

#[test]
fn a_large_owner_that_did_little_proves_nothing() {
    let mut run = Run::sound();
    run.spell(Reach::Everyone, 100..200);
    for operation in [Check, Revoke, Renew, InviteMany] {
        run.call_of(Owner::Large, operation, 50..60);
    }
    run.call_of(Owner::Large, DeleteGenie, 150..160);
    assert!(run.untested().contains("DeleteGenie"));
    run.call_of(Owner::Large, DeleteGenie, 210..220);
    assert_eq!(run.untested(), "");

    run.spell(Reach::LargeOwner, 300..400);
    assert!(run.untested().contains("nobody called"));
    let waited = Failure { status: Some(500), ticks: 290..390 };
    run.call_of(Owner::Large, Redeem, 410..420).failures.push(waited);
    assert_eq!(run.untested(), "");
}
