//! Checks that one visitor's stored holds are those that callers were told of, settled as they
//! were told. The counts can then be checked against the stored holds exactly.

use super::{HOLDS, SETTLES};
use crate::history::Answer::{No, Unknown, Yes};
use crate::history::Call;
use crate::outcome::StoredHold;

pub fn violations(calls: &[&Call], stored: &[StoredHold]) -> Vec<String> {
    let holds = || calls.iter().filter(|call| HOLDS.contains(&call.operation));
    let mut found = Vec::new();
    let mut unclaimed = Vec::from_iter(stored);
    for call in holds().filter(|call| call.answer == Yes) {
        let id = call.hold.as_deref().unwrap_or("without an id");
        match take(&mut unclaimed, |hold| hold.id == id) {
            None => found.push(format!("lost write: hold {id}")),
            Some(hold) if !could_have_made(call, hold) => {
                found.push(format!("{hold:?} is not {} on days {:?}", call.amount, call.days));
            }
            Some(_) => {}
        }
    }
    // An unanswered call may have taken effect on any later day. The latest calls can therefore
    // explain the fewest holds, and are matched first.
    let mut unanswered = Vec::from_iter(holds().filter(|call| call.answer == Unknown));
    unanswered.sort_by_key(|call| call.days.start());
    for call in unanswered.iter().rev() {
        take(&mut unclaimed, |hold| could_have_made(call, hold));
    }
    found.extend(unclaimed.iter().map(|hold| format!("second effect: no call made {hold:?}")));
    found.extend(stored.iter().filter_map(|hold| missettled(hold, &settles_of(hold, calls))));
    found
}

pub fn settles_of<'a>(hold: &StoredHold, calls: &[&'a Call]) -> Vec<&'a Call> {
    let is_about_it = |call: &&Call| call.hold.as_ref() == Some(&hold.id);
    calls.iter().copied().filter(|it| SETTLES.contains(&it.operation)).filter(is_about_it).collect()
}

fn could_have_made(call: &Call, hold: &StoredHold) -> bool {
    call.amount == hold.amount && call.days.contains(&hold.day)
}

/// Checks that every settle with the stored amount succeeded, and that every other was refused.
fn missettled(hold: &StoredHold, settles: &[&Call]) -> Option<String> {
    let agrees = |call: &Call| hold.settled == Some(call.amount);
    for call in settles {
        if call.answer == Yes && !agrees(call) {
            return Some(format!("lost write: {hold:?} was settled at {}", call.amount));
        }
        if call.answer == No && (agrees(call) || hold.settled.is_none()) {
            return Some(format!("refused to settle {hold:?} at {}", call.amount));
        }
    }
    let is_explained = hold.settled.is_none() || settles.iter().any(|call| agrees(call));
    (!is_explained).then(|| format!("second effect: no call settled {hold:?}"))
}

pub fn take<T>(items: &mut Vec<T>, is_wanted: impl Fn(&T) -> bool) -> Option<T> {
    Some(items.swap_remove(items.iter().position(is_wanted)?))
}
