//! Checks that the answers that clients got agree with what the database holds after the run.

mod charges;
pub mod guarded;
mod holds;
mod limits;
mod reached;
mod served;
mod tests;

use std::collections::BTreeMap;

use crate::history::Answer::{No, Unexpected, Unknown, Yes};
use crate::history::Operation::{self, *};
use crate::history::{Answer, BULK, Call, METERED};
use crate::outcome::{Outcome, Traces};
use crate::owner::Owner;
pub use reached::{cases, unreached};
pub use served::{unserved, untested};

const REDEEMS: &[Operation] = &[Redeem, KeylessRedeem];
const SPENDS: &[Operation] = &[Spend, KeylessSpend];
const HOLDS: &[Operation] = &[Hold, KeylessHold];
const SETTLES: &[Operation] = &[Settle, KeylessSettle];
const CHATS: &[Operation] = &[Chat, StreamedChat];
const THROUGH_GUARD: &[Operation] = &[Chat, StreamedChat, GetModel];
const REVOCATIONS: &[Operation] = &[Revoke, DeleteGenie];

/// Describes every inconsistency in the clients' `history`, or between it and the stored `outcome`.
pub fn violations(history: &[Call], outcome: &Outcome) -> Vec<String> {
    let mut subjects: BTreeMap<&String, Vec<&Call>> =
        outcome.subjects.keys().map(|subject| (subject, Vec::new())).collect();
    for call in history {
        subjects.entry(&call.subject).or_default().push(call);
    }
    let mut found = limits::violations(history, outcome);
    found.extend(guarded::violations(history, outcome));
    for (subject, calls) in subjects {
        let traces = outcome.subjects.get(subject).cloned().unwrap_or_default();
        let mut case = Case { calls, traces, found: Vec::new() };
        case.judge_answers(outcome);
        match subject {
            _ if subject.starts_with(BULK) || subject.starts_with(METERED) => {}
            _ if subject.contains('@') => case.judge_person(),
            _ => case.judge_link(),
        }
        found.extend(case.found.iter().map(|finding| format!("{subject}: {finding}")));
    }
    found
}

/// Lists the kinds of call that the run made too seldom for a passing test to be meaningful.
pub fn gaps(history: &[Call], faults: usize) -> Vec<String> {
    let wanted = [Create, Import, Redeem, KeylessRedeem, Request, Approve, Revoke, Check]
        .map(|operation| (operation, Yes))
        .into_iter()
        .chain([(Redeem, No), (Check, No)]);
    let ordinary =
        || history.iter().filter(|call| call.owner != Owner::Large && !call.is_metered());
    let mut gaps = Vec::new();
    for (operation, answer) in wanted {
        let alike =
            || ordinary().filter(|call| call.operation == operation && call.answer == answer);
        if alike().count() < faults {
            gaps.push(format!("too few of {operation:?} were answered {answer:?}"));
        }
        for owner in Owner::ORDINARY {
            if alike().filter(|call| call.owner == owner).count() < faults / 4 {
                gaps.push(format!("too few of {owner:?}'s {operation:?} were answered {answer:?}"));
            }
        }
    }
    if ordinary().filter(|call| call.attempts > 1 && call.answer == Yes).count() < faults / 2 {
        gaps.push("too few calls succeeded by a retry".to_owned());
    }
    gaps
}

/// The calls about one link or person, the rows stored about them, and the violations found so far.
struct Case<'a> {
    calls: Vec<&'a Call>,
    traces: Traces,
    found: Vec<String>,
}

impl<'a> Case<'a> {
    fn answered(&self, operations: &[Operation], answer: &Answer) -> Vec<&'a Call> {
        let alike = |call: &&Call| operations.contains(&call.operation) && call.answer == *answer;
        self.calls.iter().copied().filter(alike).collect()
    }

    fn judge_answers(&mut self, outcome: &Outcome) {
        let revoked_at = self.answered(REVOCATIONS, &Yes).first().map(|call| call.end);
        let is_untouched = self.calls.iter().all(|call| !REVOCATIONS.contains(&call.operation));
        for call in &self.calls {
            let Call { operation, answer, start, .. } = call;
            if let Unexpected(body) = answer {
                self.found.push(format!("{operation:?} was answered {body}"));
            }
            let lets_in = *answer == Yes && matches!(operation, Redeem | KeylessRedeem | Check);
            if lets_in && revoked_at.is_some_and(|revoked_at| *start > revoked_at) {
                self.found.push(format!("{operation:?} let someone in after the revocation"));
            }
            if is_untouched && (*operation, answer) == (Check, &No) {
                self.found.push("lost write: acknowledged access was refused".to_owned());
            }
            match call.pass.as_ref().map(|pass| outcome.working_passes.contains(pass)) {
                Some(false) if is_untouched => self.found.push("lost write: a pass".to_owned()),
                Some(true) if revoked_at.is_some() => {
                    self.found.push("a pass works after the revocation".to_owned());
                }
                _ => {}
            }
        }
    }

    fn judge_link(&mut self) {
        let traces = self.traces.clone();
        let [created, deleted, redeemed] =
            ["grant.created", "grant.deleted", "grant.redeemed"].map(|kind| traces.events(kind));
        self.effects(&[Create], created, 0);
        // An imported link has no event of its own, so its row or its deletion shows that it was made.
        let is_imported = self.calls.iter().any(|call| call.operation == Import);
        let imported = if is_imported { traces.grants + deleted } else { 0 };
        self.effects(&[Import], imported, 0);
        self.effects(&[Revoke], deleted, 0);
        self.agree("grants", traces.grants, (created + imported).saturating_sub(deleted));

        // A retried redeem is refused once the link is deleted, even if its first try spent a use.
        let retried = self.answered(&[Redeem], &No).iter().filter(|call| call.attempts > 1).count();
        self.effects(REDEEMS, redeemed, if deleted > 0 { retried } else { 0 });
        if deleted == 0 {
            self.agree("uses", traces.use_count, redeemed);
            self.agree("admissions", traces.admissions, redeemed);
        }

        let limit = self.calls.iter().map(|call| call.limit).max().unwrap_or(0);
        let admitted = self.answered(REDEEMS, &Yes).len().max(redeemed).max(traces.use_count);
        if limit > 0 && admitted > limit {
            self.found.push(format!("past its limit: {admitted} uses of {limit}"));
        }
    }

    fn judge_person(&mut self) {
        let traces = self.traces.clone();
        let (approved, removed) = (traces.approved_requests, traces.events("user.removed"));
        self.effects(&[Request], traces.requests, 0);
        self.effects(&[Approve], approved, 0);
        self.effects(&[Revoke], removed, 0);
        self.agree("request.created", traces.events("request.created"), traces.requests);
        for kind in ["request.approved", "grant.created", "user.added"] {
            self.agree(kind, traces.events(kind), approved);
        }
        // A revocation withdraws the approval's mail, unless that has been sent already.
        let withdrawn = approved.saturating_sub(traces.mails).min(removed);
        self.agree("mails", traces.mails + withdrawn, approved);
        self.agree("grants", traces.grants, approved.saturating_sub(removed));
        self.agree("agent users", traces.agent_users, approved.saturating_sub(removed));
    }

    /// Checks the number of stored `effects`: each successful call must have had exactly one, and
    /// each unanswered or `excused` call at most one.
    fn effects(&mut self, operations: &[Operation], effects: usize, excused: usize) {
        let least = self.answered(operations, &Yes).len();
        let most = least + self.answered(operations, &Unknown).len() + excused;
        if effects < least {
            self.found.push(format!("lost write: {effects} effects of {least} {operations:?}"));
        } else if effects > most {
            self.found.push(format!("second effect: {effects} effects of {most} {operations:?}"));
        }
    }

    /// Reports a half-done write if two counts that one transaction writes together differ.
    fn agree(&mut self, what: &str, count: usize, expected: usize) {
        if count != expected {
            self.found.push(format!("half done: {count} {what}, not {expected}"));
        }
    }
}
