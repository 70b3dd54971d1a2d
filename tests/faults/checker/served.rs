//! Checks that the ordinary owners kept being served, despite the heavy work and the row locks of
//! the one owner with very many rows (the large owner).

use std::ops::Range;

use crate::history::Answer::Yes;
use crate::history::Operation::*;
use crate::history::{Call, Reach, Spell};
use crate::owner::Owner;

/// Reports each ordinary owner who got a 500 that no fault explains, and each lock on the large
/// owner's row during which an ordinary owner completed no write.
pub fn unserved(history: &[Call], spells: &[Spell]) -> Vec<String> {
    let mut found = Vec::new();
    for owner in Owner::ORDINARY {
        let calls = || history.iter().filter(|call| call.owner == owner);
        let unexcused = |call: &&Call| {
            call.failures.iter().any(|failure| {
                failure.status == Some(500) && is_undisturbed(&failure.ticks, spells)
            })
        };
        let failed: Vec<_> = calls().filter(unexcused).map(|call| call.operation).collect();
        if let Some(first) = failed.first() {
            let count = failed.len();
            found.push(format!(
                "not served: {count} calls of {owner:?} got a 500 outside every fault that hits \
                 everyone, the first a {first:?}"
            ));
        }
        for (name, held) in locks(spells) {
            // Only a write shows that the owner was served, as reads never wait for a row lock.
            let is_served = |call: &Call| {
                let is_write = !matches!(call.operation, Check | Prepare);
                is_write
                    && !call.is_metered()
                    && call.answer == Yes
                    && held.start < call.start
                    && call.end < held.end
            };
            if !calls().any(is_served) {
                found.push(format!("not served: no write of {owner:?} succeeded during {name}"));
            }
        }
    }
    found
}

/// Lists the kinds of heavy work and lock contention that the large owner's calls never covered in
/// this run, so that their effect on other owners went untested.
pub fn untested(history: &[Call], spells: &[Spell]) -> Vec<String> {
    let calls = || history.iter().filter(|call| call.owner == Owner::Large);
    let mut gaps = Vec::new();
    // `Check` is included, because an allowed check of a seeded pass shows that the service treats
    // the rows that were seeded by SQL as real.
    for operation in [Revoke, Renew, InviteMany, DeleteGenie, Check] {
        let counts = |call: &Call| {
            let is_alike = call.is_bulk() && call.operation == operation && call.answer == Yes;
            is_alike && is_undisturbed(&(call.start..call.end), spells)
        };
        if !calls().any(counts) {
            gaps.push(format!("the large owner had no {operation:?} succeed between faults"));
        }
    }
    for (name, held) in locks(spells) {
        let meets_it = |call: &Call| {
            overlap(&(call.start..call.end), held)
                || call.failures.iter().any(|failure| overlap(&failure.ticks, held))
        };
        if !calls().any(meets_it) {
            gaps.push(format!("nobody called the large owner during {name}"));
        }
    }
    gaps
}

fn locks(spells: &[Spell]) -> impl Iterator<Item = (&str, &Range<u64>)> {
    let locks = spells.iter().filter(|spell| spell.reach == Reach::LargeOwner);
    locks.map(|spell| (spell.name.as_str(), &spell.ticks))
}

fn is_undisturbed(ticks: &Range<u64>, spells: &[Spell]) -> bool {
    !spells.iter().any(|spell| spell.reach == Reach::Everyone && overlap(ticks, &spell.ticks))
}

fn overlap(one: &Range<u64>, other: &Range<u64>) -> bool {
    one.start < other.end && other.start < one.end
}
