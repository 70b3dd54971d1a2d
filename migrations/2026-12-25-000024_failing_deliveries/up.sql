-- This migration reads a whole table, so it is kept apart from the migrations whose locks block access checks.

-- Whether a mail or webhook call has failed for good, or is waiting to be retried after a failed attempt.
CREATE FUNCTION is_failing(state text, last_error text) RETURNS boolean
    LANGUAGE sql IMMUTABLE AS $$SELECT state = 'failed' OR (state = 'pending' AND last_error IS NOT NULL)$$;

CREATE INDEX deliveries_failing ON deliveries (agent_id, id) WHERE is_failing(state, last_error);
CREATE INDEX deliveries_to_prune ON deliveries (state, greatest(finished_at, spared_at)) WHERE finished_at IS NOT NULL;
