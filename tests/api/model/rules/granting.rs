//! Giving access to a person or an address, moving its end, and taking it away.

use super::{Answer, End, Grant, Issuer, Model, refused};

impl Model {
    /// An address has one personal grant, which is never shortened.
    pub(super) fn invite(&mut self, address: usize, end: End) {
        let holder = self.addresses.iter().position(|&held| held == address);
        // A grant binds once. An earlier holder's is kept only while it is live and unclaimed.
        self.grants.retain(|_, grant| {
            grant.address != Some(address)
                || grant.person.is_none_or(|bound| {
                    holder.map_or(grant.end > End::Past, |holder| bound == holder)
                })
        });
        if self.personal(address).is_none() {
            self.add(Grant { end, max_uses: 0, uses: 0, address: Some(address), person: None });
        }

        let grant = self.grant(self.personal(address).unwrap());
        grant.max_uses = 0;
        grant.person = grant.person.or(holder);
        let end = end.max(grant.end);
        match grant.person {
            Some(person) => self.add_user(person, end.max(self.user_end(person))),
            None => {
                self.renew(|grant| grant.address == Some(address));
                self.grant(self.personal(address).unwrap()).end = end;
            }
        }
        self.pending.remove(&address);
    }

    /// Granting again revives nothing that had lapsed, and settles asking.
    pub(super) fn add_user(&mut self, person: usize, end: End) {
        if self.user_end(person) == End::Past {
            self.revoke_passes(person);
        }
        self.renew(|grant| grant.person == Some(person));
        self.move_user(person, end);
        self.pending.remove(&self.addresses[person]);
    }

    /// Gives new tokens to the lapsed grants among `which`, and so ends their admissions.
    fn renew(&mut self, which: impl Fn(&Grant) -> bool) {
        let lapsed = |_: &usize, grant: &mut Grant| grant.end == End::Past && which(grant);
        for (_, grant) in self.grants.extract_if(.., lapsed).collect::<Vec<_>>() {
            self.add(grant);
        }
    }

    /// A live grant binds to the first profile that gets its address.
    pub(super) fn readdress(&mut self, person: usize, address: usize) -> Answer {
        if self.addresses[person] == address {
            return Answer::Done;
        }
        if self.addresses.contains(&address) {
            return refused("VALIDATION_ERROR");
        }
        self.addresses[person] = address;
        if let Some(token) =
            self.unbound(address).filter(|token| self.grants[token].end > End::Past)
        {
            self.grant(token).person = Some(person);
            self.add_user(person, self.grants[&token].end.max(self.user_end(person)));
        }
        Answer::Done
    }

    /// An agent user and their personal grants have one expiry. More time settles asking too.
    pub(super) fn move_user(&mut self, person: usize, end: End) {
        if end > self.user_end(person) {
            self.pending.remove(&self.addresses[person]);
        }
        self.users.insert(person, end);
        let theirs = self.grants.values_mut().filter(|grant| grant.person == Some(person));
        theirs.for_each(|grant| grant.end = end);
    }

    pub(super) fn move_grant(&mut self, token: usize, end: End) {
        let grant = &self.grants[&token];
        if let Some(address) = grant.address.filter(|_| end > grant.end) {
            self.pending.remove(&address);
        }
        match grant.person {
            Some(person) => self.move_user(person, end),
            None => self.grant(token).end = end,
        }
    }

    pub(super) fn remove_user(&mut self, person: usize) {
        self.users.remove(&person);
        self.grants.retain(|_, grant| grant.person != Some(person));
        self.revoke_passes(person);
    }

    /// Out means out: their admissions go too, and a grant still waiting for their address.
    pub(super) fn delete_user(&mut self, person: usize) -> Answer {
        let size = |model: &Self| model.users.len() + model.grants.len() + model.admissions.len();
        self.admissions.retain(|_, admission| self.grants.contains_key(&admission.token));
        let before = size(self);

        if let Some(token) = self.unbound(self.addresses[person]) {
            self.grants.remove(&token);
        }
        self.admissions.retain(|_, admission| admission.person != Some(person));
        self.remove_user(person);

        if size(self) < before { Answer::Done } else { refused("NOT_FOUND") }
    }

    fn revoke_passes(&mut self, person: usize) {
        let theirs = self.passes.iter_mut().filter(|issuer| **issuer == Issuer::User(person));
        theirs.for_each(|issuer| *issuer = Issuer::Revoked);
    }

    fn user_end(&self, person: usize) -> End {
        self.users.get(&person).copied().unwrap_or(End::Past)
    }

    fn personal(&self, address: usize) -> Option<usize> {
        self.grants.keys().copied().find(|token| self.grants[token].address == Some(address))
    }

    fn unbound(&self, address: usize) -> Option<usize> {
        self.personal(address).filter(|token| self.grants[token].person.is_none())
    }
}
