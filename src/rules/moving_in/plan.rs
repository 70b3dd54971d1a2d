//! Sorts the rows of an `import` call into those to add, those to skip and those that fail the call.

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, HashMap, HashSet};

use serde::Serialize;
use serde_json::to_value;
use uuid::Uuid;

use super::SkipReason::{self, Blocked, Erased, Exists, Repeated};
use super::{
    Destination, Export, ExportFacts, ExportedGrant, ExportedRequest, ExportedUser, Plan,
    SkippedRow, erasure_mark, place, within,
};
use crate::domain::email::Email;
use crate::domain::error::{Error, Result};
use crate::domain::secret::Digest;
use crate::domain::time::Timestamp;
use crate::records::RowFacts;

/// What the three kinds of exported row have in common.
trait Row<'a>: Serialize {
    /// The name of the `import` parameter that lists these rows.
    const LIST: &'static str;

    /// The hash by which the row is recognised, in this call and in later ones.
    fn identity(&self) -> Result<Digest>;

    fn made_at(&self) -> Option<Timestamp>;

    /// Adds this new row to `plan`, or returns why it is skipped. `addresses` holds the email
    /// addresses that earlier rows of the same list have taken.
    fn add_to(
        &'a self,
        plan: &mut Plan<'a>,
        found: (usize, &RowFacts),
        addresses: &mut HashSet<&'a Email>,
    ) -> Result<Option<SkipReason>>;
}

impl<'a> Plan<'a> {
    pub fn of(export: Export<'a>, facts: &ExportFacts, to: Destination) -> Result<Self> {
        let mut plan = Self {
            to,
            profiles: Vec::new(),
            invited: BTreeMap::new(),
            users: Vec::new(),
            grants: Vec::new(),
            requests: Vec::new(),
            taken_external_ids: facts.taken_external_ids.iter().flatten().cloned().collect(),
            marks: facts.marks.iter().cloned().collect(),
            digests: Vec::new(),
            skipped: Vec::new(),
        };
        plan.add_list(export.users, &facts.users)?;
        plan.add_list(export.grants, &facts.grants)?;
        plan.add_list(export.requests, &facts.requests)?;
        Ok(plan)
    }

    fn mark(&mut self, mark: Option<Digest>) {
        self.marks.extend(mark.clone());
        self.digests.extend(mark);
    }

    fn is_marked(&self, mark: Option<Digest>) -> bool {
        mark.is_some_and(|mark| self.marks.contains(&mark))
    }

    fn add_list<R: Row<'a>>(&mut self, rows: &'a [R], facts: &[RowFacts]) -> Result<()> {
        // Rows are added oldest first, so that listings show them newest first. An export is itself
        // newest first, so rows with equal times are taken from its end.
        let mut rows: Vec<_> = rows.iter().zip(facts).enumerate().rev().collect();
        rows.sort_by_key(|(_, (row, _))| row.made_at().unwrap_or(self.to.now));

        let (mut seen, mut addresses, mut skipped) =
            (HashMap::new(), HashSet::new(), BTreeMap::new());
        for (index, (row, facts)) in rows {
            let at_row = |error| within(&place(R::LIST, index), error);
            let reason = match seen.entry(row.identity().map_err(at_row)?) {
                Entry::Occupied(earlier) => {
                    let &(other_index, other) = earlier.get();
                    if to_value::<&R>(other)? != to_value(row)? {
                        let other = place(R::LIST, other_index);
                        let message =
                            format!("It repeats `{other}` with other values. Send only one.");
                        return Err(at_row(Error::invalid(message)));
                    }
                    Some(Repeated)
                }
                Entry::Vacant(first) => {
                    let digest = first.key().clone();
                    first.insert((index, row));
                    // A row that is skipped is remembered too. Otherwise a repeat of this call
                    // would add the row once the reason for skipping it has gone.
                    self.digests.extend((!facts.was_imported).then_some(digest));
                    match facts {
                        RowFacts { was_imported: true, .. } => Some(Repeated),
                        RowFacts { is_present: true, .. } => Some(Exists),
                        _ => row.add_to(self, (index, facts), &mut addresses).map_err(at_row)?,
                    }
                }
            };
            skipped.extend(reason.map(|reason| (index, reason)));
        }
        let described = |(index, reason)| SkippedRow { row: place(R::LIST, index), reason };
        self.skipped.extend(skipped.into_iter().map(described));
        Ok(())
    }
}

impl<'a> Row<'a> for ExportedUser {
    const LIST: &'static str = "users";

    fn identity(&self) -> Result<Digest> {
        Ok(self.digest())
    }

    fn made_at(&self) -> Option<Timestamp> {
        self.created_at
    }

    fn add_to(
        &'a self,
        plan: &mut Plan<'a>,
        (_, facts): (usize, &RowFacts),
        addresses: &mut HashSet<&'a Email>,
    ) -> Result<Option<SkipReason>> {
        let Destination { genie, owner, now } = plan.to;
        let (profile, user) = (self.to_profile()?, self.to_agent_user(genie, owner, now)?);
        if facts.is_erased {
            // Their requests and personal link, in this call or a later one, have only the address.
            plan.mark(self.email().map(erasure_mark));
            return Ok(Some(Erased));
        }
        if facts.is_blocked {
            return Ok(Some(Blocked));
        }
        if !facts.has_profile {
            if facts.is_address_held || self.email().is_some_and(|email| !addresses.insert(email)) {
                return Err(Error::invalid(
                    "`profile.email` belongs to another profile. If they are one person, give the \
                     row that profile's id. Otherwise leave the address out.",
                ));
            }
            for &inviting in &facts.inviting_genies {
                plan.invited.entry(inviting).or_default().push(profile.id);
            }
            plan.profiles.push(profile);
        }
        plan.users.push(user);
        Ok(None)
    }
}

impl<'a> Row<'a> for ExportedGrant {
    const LIST: &'static str = "grants";

    fn identity(&self) -> Result<Digest> {
        self.digest()
            .ok_or_else(|| Error::invalid("`token` is required, or for an expired link `id`."))
    }

    fn made_at(&self) -> Option<Timestamp> {
        self.created_at
    }

    fn add_to(
        &'a self,
        plan: &mut Plan<'a>,
        (index, facts): (usize, &RowFacts),
        addresses: &mut HashSet<&'a Email>,
    ) -> Result<Option<SkipReason>> {
        let has_token = self.token.is_some();
        if !has_token && self.expires_at.is_none_or(|expires_at| plan.to.now < expires_at) {
            return Err(Error::invalid("`token` is required, as this link hasn't expired."));
        }
        if has_token && plan.is_marked(self.tokenless_mark()) {
            return Ok(Some(Repeated));
        }
        if facts.is_taken {
            return Err(Error::invalid(
                "`token` belongs to a link of another Genie. Delete that link, or leave this row out.",
            ));
        }
        // A later export gives this link without its token if it has expired by then.
        plan.digests.extend(self.digest_of_id().filter(|_| has_token));
        plan.mark(self.tokenless_mark().filter(|_| !has_token));
        if plan.is_marked(self.email.as_ref().map(erasure_mark)) {
            return Ok(Some(Erased));
        }
        if facts.is_blocked {
            return Ok(Some(Blocked));
        }
        if facts.is_address_used
            || self.email.as_ref().is_some_and(|email| !addresses.insert(email))
        {
            let message = "`email` has another personal link to this Genie, and can have only one. \
                           Delete that link, or leave this row out.";
            return if has_token { Err(Error::invalid(message)) } else { Ok(Some(Exists)) };
        }
        if self
            .external_id
            .as_ref()
            .is_some_and(|id| !plan.taken_external_ids.insert(id.to_string()))
        {
            return Err(Error::invalid("`external_id` is taken by another link of this Genie."));
        }
        plan.grants.push((index, self));
        Ok(None)
    }
}

impl<'a> Row<'a> for ExportedRequest {
    const LIST: &'static str = "requests";

    fn identity(&self) -> Result<Digest> {
        Ok(self.digest())
    }

    fn made_at(&self) -> Option<Timestamp> {
        self.asked_at()
    }

    fn add_to(
        &'a self,
        plan: &mut Plan<'a>,
        (_, facts): (usize, &RowFacts),
        addresses: &mut HashSet<&'a Email>,
    ) -> Result<Option<SkipReason>> {
        let id = self.uuid().filter(|_| !facts.is_taken).unwrap_or_else(Uuid::new_v4);
        let request = self.to_request(id, plan.to.genie, plan.to.now)?;
        if plan.is_marked(Some(erasure_mark(&self.email))) {
            return Ok(Some(Erased));
        }
        let is_pending = request.solution.is_none();
        if is_pending && facts.is_blocked {
            return Ok(Some(Blocked));
        }
        if is_pending && (facts.is_address_used || !addresses.insert(&self.email)) {
            return Ok(Some(Exists));
        }
        plan.requests.push(request);
        Ok(None)
    }
}
