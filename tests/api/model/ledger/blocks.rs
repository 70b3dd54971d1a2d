//! Checks that a block keeps its people out, from what the service lists and whom it lets in.

use super::*;

impl Ledger {
    pub(super) fn audit_blocks(
        &mut self,
        step: &Step,
        answer: &Answer,
        view: &View,
    ) -> Vec<String> {
        let listed = view.iter().filter_map(|fact| match *fact {
            Fact::Block(genie, address) => Some((genie, address.untagged())),
            _ => None,
        });
        let listed: BTreeSet<_> = listed.collect();
        let mut breaches = Vec::new();
        if let (&Step::Block { genie, address }, Answer::Done) = (step, answer)
            && !listed.contains(&(genie, address.untagged()))
        {
            breaches.push(format!("{address:?} isn't listed as blocked"));
        }
        for (genie, address) in self.blocked.keys().filter(|block| !listed.contains(block)) {
            if matches!(answer, Answer::Error(_)) || !may_unlist(step, *genie, view) {
                breaches.push(format!("the block on {address:?} was lifted unasked"));
            }
        }
        self.blocked.retain(|block, _| listed.contains(block));

        for (genie, address) in listed {
            let readers: Vec<_> = address.variants().map(|it| self.reader(it)).collect();
            self.blocked.entry((genie, address)).or_default().extend(readers);
            let is_blocked = |person| {
                self.blocked[&(genie, address)].iter().any(|&it| self.identify(it) == person)
            };
            let is_breach = |fact: &&Fact| match **fact {
                Fact::Allowed(on, subject, via, _) if on == genie && via != Via::Public => {
                    match subject {
                        Subject::Pass(pass) => is_blocked(self.holder(pass)),
                        Subject::Profile(profile) => is_blocked(Person::Profile(profile)),
                        _ => false,
                    }
                }
                Fact::Request(on, _, asker, Status::Pending) => {
                    on == genie && asker.untagged() == address
                }
                _ => false,
            };
            let found = view.iter().filter(is_breach);
            breaches.extend(found.map(|fact| format!("{fact:?} while {address:?} is blocked")));
        }
        breaches
    }
}

/// Returns whether `step` is an erasure, or an act by or about the owner of `genie`. Nothing
/// that a visitor does may take a block off the list.
fn may_unlist(step: &Step, genie: GenieId, view: &View) -> bool {
    match *step {
        Step::Invite { genie: on, .. }
        | Step::AddUser { genie: on, .. }
        | Step::Unblock { genie: on, .. }
        | Step::Transfer { genie: on, .. }
        | Step::DeleteGenie { genie: on } => on == genie,
        // A public Genie's verdicts don't show who owns it.
        Step::ChangeAddress { profile, .. } => [Via::Owner, Via::Public].iter().any(|&via| {
            view.contains(&Fact::Allowed(genie, Subject::Profile(profile), via, Expiry::Never))
        }),
        Step::EraseProfile { .. } | Step::EraseAddress { .. } => true,
        _ => false,
    }
}
