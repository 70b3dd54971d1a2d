//! Divides the limited number of concurrent webhook calls fairly among the webhooks' owners.

use std::collections::{HashMap, HashSet};

use uuid::Uuid;

use crate::db::prelude::*;

const SLOTS: usize = 256;
/// A user may start another webhook call only if more than this many concurrency slots are free for
/// each slot that they already hold, so that one user can't take all the slots.
const FREE_FOR_EACH_HELD: usize = 4;

#[macro_rules_derive(SqlRow!)]
#[derive(Clone, Queryable)]
pub struct DueWebhook {
    pub id: Uuid,
    /// The id of the webhook's owner, or the `Subscriber` that stands for the service key.
    owner: String,
}

#[derive(Default)]
pub struct Slots {
    busy: HashSet<Uuid>,
    held: HashMap<String, usize>,
}

impl Slots {
    /// Picks the webhooks to call now, favouring users with the fewest webhook calls in progress.
    pub fn fill(&mut self, due: Vec<DueWebhook>) -> Vec<DueWebhook> {
        let mut would_hold = self.held.clone();
        let mut rank = |webhook: DueWebhook| {
            let held = would_hold.entry(webhook.owner.clone()).or_default();
            *held += 1;
            (*held, webhook)
        };
        let idle = due.into_iter().filter(|webhook| !self.busy.contains(&webhook.id));
        let mut ranked: Vec<_> = idle.map(&mut rank).collect();
        ranked.sort_by_key(|(held, _)| *held);
        ranked
            .into_iter()
            .map(|(_, webhook)| webhook)
            .filter(|webhook| self.take(webhook))
            .collect()
    }

    pub fn free(&mut self, webhook: DueWebhook) {
        self.busy.remove(&webhook.id);
        if let Some(held @ 2..) = self.held.remove(&webhook.owner) {
            self.held.insert(webhook.owner, held - 1);
        }
    }

    fn take(&mut self, webhook: &DueWebhook) -> bool {
        let held = self.held.get(&webhook.owner).copied().unwrap_or(0);
        let has_room = held * FREE_FOR_EACH_HELD < SLOTS - self.busy.len();
        if has_room {
            self.busy.insert(webhook.id);
            self.held.insert(webhook.owner.clone(), held + 1);
        }
        has_room
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn webhooks_of_a_new_owner(count: usize) -> Vec<DueWebhook> {
        let owner = Uuid::new_v4();
        (0..count).map(|_| DueWebhook { id: Uuid::new_v4(), owner: owner.to_string() }).collect()
    }

    #[test]
    fn owners_who_never_give_a_slot_back_leave_room_for_the_next() {
        let mut slots = Slots::default();
        for _ in 0..15 {
            assert!(!slots.fill(webhooks_of_a_new_owner(300)).is_empty());
        }
    }

    #[test]
    fn owners_who_come_together_get_equal_shares_and_a_webhook_gets_one_slot() {
        let (mut slots, due) = (Slots::default(), [300, 300].map(webhooks_of_a_new_owner).concat());

        let called = slots.fill(due.clone());

        assert_eq!(slots.held.values().collect::<HashSet<_>>().len(), 1);
        assert!(slots.fill(called.clone()).is_empty());
        called.into_iter().for_each(|webhook| slots.free(webhook));
        assert!(slots.held.is_empty() && slots.busy.is_empty());
    }
}
