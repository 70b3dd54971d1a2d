//! Conditions that tell rows in force from those that only wait to be swept.

use super::prelude::*;

/// Joins an admission to its grant, unless it has been ended and only waits to be swept.
#[diesel::dsl::auto_type(no_type_alias)]
pub(super) fn admission_counts() -> _ {
    grants::id.eq(admissions::grant_id).and(admissions::id.gt(grants::admissions_after))
}

/// The same, for a query that has no other use for the grant.
#[diesel::dsl::auto_type(no_type_alias)]
pub(super) fn is_in_force() -> _ {
    let grant = grants::table.filter(grants::id.eq(admissions::grant_id));
    admissions::id.nullable().gt(grant.select(grants::admissions_after).single_value())
}

/// False for a delivery whose webhook has been deleted, and that only waits to be swept.
#[diesel::dsl::auto_type(no_type_alias)]
pub(super) fn is_not_left_over() -> _ {
    deliveries::webhook_id.is_null().or(webhooks::table
        .filter(webhooks::id.nullable().eq(deliveries::webhook_id))
        .select(webhooks::id)
        .single_value()
        .is_not_null())
}
