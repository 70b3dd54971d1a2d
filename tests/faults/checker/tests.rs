//! The checker, on a sound history that each test doctors in one way.

use std::time::Duration;

use super::*;

const LINK: &str = "link";
const ADA: &str = "ada@example.com";

struct Run {
    history: Vec<Call>,
    outcome: Outcome,
}

impl Run {
    /// A link for two that was used once, and an approved request.
    fn sound() -> Self {
        let mut run = Self { history: Vec::new(), outcome: Outcome::default() };
        run.call(Create, LINK, Yes).limit = 2;
        run.call(Redeem, LINK, Yes).pass = Some("pass".into());
        run.outcome.working_passes.insert("pass".into());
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
            operation,
            subject: subject.into(),
            limit: 0,
            pass: None,
            answer,
            start,
            end: start + 5,
            attempts: 1,
            slowest_attempt: Duration::ZERO,
        });
        self.history.last_mut().unwrap()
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
