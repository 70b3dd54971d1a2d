//! Models access requests, which are rules 8 and 9 of docs/access-rules.md.

use super::Situation::*;
use super::granting::By;
use super::*;

impl Model {
    /// Models `request-access` (rule 9). The answer doesn't reveal whether the address has access
    /// or has asked before, and an address has at most one pending request for each Genie.
    pub(super) fn request_access(&mut self, genie: GenieId, address: Address) -> Answer {
        let Some(asked) = self.genies.get(&genie) else {
            return Answer::error("AGENT_NOT_FOUND");
        };
        if asked.is_public {
            self.note(PublicGenieIsAsked);
            return Answer::Refused;
        }
        let access = self.profile_with(address).and_then(|it| self.agent_users.get(&(genie, it)));
        self.note_if(access.is_some_and(|expiry| expiry.is_live()), AgentUserAsks);

        if self.is_blocked(genie, address) {
            self.note(BlockedRequestIsDropped);
        } else if self.pending_request(genie, address).is_some() {
            self.note(RequestIsRepeated);
        } else {
            let grant = self.grant_for(genie, address);
            self.note_if(
                grant.is_some_and(|it| !self.grants[&it].expiry.is_live()),
                LapsedAccessIsAskedFor,
            );
            self.note_if(grant.is_some_and(|it| self.was_left(it)), LeftAddressAsks);
            let request = RequestId(next(&mut self.made.requests));
            self.requests.insert(request, Request { genie, address, status: Status::Pending });
        }
        Answer::Done
    }

    pub(super) fn approve(&mut self, request: RequestId, expiry: Expiry, given: Given) -> Answer {
        let Request { genie, address, status } = self.requests[&request];
        if status != Status::Pending || !expiry.is_live() {
            return Answer::error("VALIDATION_ERROR");
        }
        self.resolve(request, Status::Approved);
        self.grant_to_address(genie, address, expiry, given, By::Resolve);
        Answer::Done
    }

    pub(super) fn deny(&mut self, request: RequestId) -> Answer {
        if self.requests[&request].status != Status::Pending {
            return Answer::error("VALIDATION_ERROR");
        }
        self.resolve(request, Status::Denied);
        Answer::Done
    }

    /// Approves the address's pending access request, as granting access does (rule 8). Returns
    /// whether there was such a request.
    pub(super) fn granting_settles_asking(&mut self, genie: GenieId, address: Address) -> bool {
        let pending = self.pending_request(genie, address);
        pending.inspect(|&request| self.resolve(request, Status::Approved)).is_some()
    }

    /// Approves the address's pending access request if its access was extended to a time in the
    /// future (rule 8). Returns whether a request was approved.
    pub(super) fn a_later_expiry_settles_asking(
        &mut self,
        genie: GenieId,
        address: Address,
        old: Expiry,
        new: Expiry,
    ) -> bool {
        let is_asking = self.pending_request(genie, address).is_some();
        self.note_if(is_asking && new < old && new.is_live(), EarlierExpiryDoesNotSettle);
        new > old && new.is_live() && self.granting_settles_asking(genie, address)
    }

    pub(super) fn pending_request(&self, genie: GenieId, address: Address) -> Option<RequestId> {
        let wanted = (genie, address, Status::Pending);
        keys_where(&self.requests, |it| (it.genie, it.address, it.status) == wanted).pop()
    }

    fn resolve(&mut self, request: RequestId, status: Status) {
        self.requests.get_mut(&request).unwrap().status = status;
    }
}
