DROP FUNCTION idempotency_lock, tally_lock, hold_visitor, visitor_exists, visitor_lock, spend_quota, scopes, require_quota, lock_people;
