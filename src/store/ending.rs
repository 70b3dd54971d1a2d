//! The statement that deletes admissions and writes their events, for writes and sweeps alike.

use diesel::query_builder::QueryFragment;

use super::events::ANNOUNCE;
use super::prelude::*;

/// A grant's admissions with ids above `after`, up to `through`.
#[derive(Clone, Copy)]
pub(super) struct Range {
    pub grant_id: i64,
    pub after: i64,
    pub through: i64,
}

impl Range {
    pub fn first<'a>(self, count: i64) -> Part<'a> {
        let in_range = admissions::id.gt(self.after).and(admissions::id.le(self.through));
        let rows = admissions::table.filter(admissions::grant_id.eq(self.grant_id).and(in_range));
        Box::new(rows.select(admissions::id).order(admissions::id).limit(count))
    }
}

pub(super) fn ending<'a>(ids: Part<'a>, actor_id: Part<'a>) -> impl QueryFragment<Pg> {
    compose(include_str!("end_admissions.sql"), [ids, actor_id, Box::new(sql(ANNOUNCE))])
}
