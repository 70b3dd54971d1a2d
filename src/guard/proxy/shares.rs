//! Tracks how much of a scarce resource each visitor is using, such as memory for request bodies or
//! concurrent requests to a model, so that one visitor can't take all of it.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;

#[derive(Default)]
pub struct Shares {
    by_visitor: RefCell<HashMap<Rc<str>, usize>>,
    total: Cell<usize>,
}

/// The amount of a shared resource, such as buffered bytes, that one request is using. It is given
/// back when this is dropped.
pub struct Share {
    shares: Rc<Shares>,
    visitor: Rc<str>,
    amount: usize,
}

impl Shares {
    pub fn of(self: &Rc<Self>, visitor: &Rc<str>) -> Share {
        Share { shares: self.clone(), visitor: visitor.clone(), amount: 0 }
    }

    pub fn total(&self) -> usize {
        self.total.get()
    }
}

impl Share {
    /// Returns how much of the resource all of this visitor's requests are using together.
    pub fn of_visitor(&self) -> usize {
        self.shares.by_visitor.borrow().get(&self.visitor).copied().unwrap_or(0)
    }

    /// Takes `more` of the resource and returns true, unless the visitor would then be using more
    /// than `most`.
    pub fn grow(&mut self, more: usize, most: usize) -> bool {
        let fits = self.of_visitor() + more <= most;
        if fits {
            self.set(self.amount + more);
        }
        fits
    }

    pub fn set(&mut self, amount: usize) {
        let of_visitor = self.of_visitor() - self.amount + amount;
        self.shares.total.set(self.shares.total() - self.amount + amount);
        self.amount = amount;
        let mut by_visitor = self.shares.by_visitor.borrow_mut();
        match of_visitor {
            0 => by_visitor.remove(&self.visitor),
            _ => by_visitor.insert(self.visitor.clone(), of_visitor),
        };
    }
}

impl Drop for Share {
    fn drop(&mut self) {
        self.set(0);
    }
}
