-- This migration reads whole tables, so it is kept apart from the migrations whose locks block access checks.
CREATE UNIQUE INDEX grants_by_external_id ON agent_access_grants (external_id, agent_id) WHERE external_id IS NOT NULL;
CREATE INDEX deliveries_of_subscribers ON deliveries (subscriber, id) WHERE subscriber IS NOT NULL;
CREATE INDEX deliveries_of_subscribers_by_state ON deliveries (subscriber, state, id) WHERE subscriber IS NOT NULL;
CREATE INDEX deliveries_of_subscribers_failing ON deliveries (subscriber, id)
    WHERE subscriber IS NOT NULL AND is_failing(state, last_error);
