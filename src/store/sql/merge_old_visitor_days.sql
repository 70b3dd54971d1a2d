-- Merges up to $1 `daily_visitors` rows that are past retention into the row for the first day of their month, so that
-- monthly and total counts outlive the daily detail. The locks keep a concurrent erasure of the visitor, or deletion of
-- the Genie, from leaving the merged rows behind.
WITH old AS (
    DELETE FROM daily_visitors WHERE ctid = ANY (ARRAY (
        SELECT ctid FROM daily_visitors AS daily
        WHERE is_past_retention(day) AND day <> first_of_month(day)
          AND (SELECT pg_try_advisory_xact_lock_shared(visitor_lock(daily.visitor_key)) FROM agents
               WHERE agents.id = daily.agent_id FOR KEY SHARE SKIP LOCKED)
        LIMIT $1::bigint FOR UPDATE SKIP LOCKED))
    RETURNING agent_id, day, visitor_key, visitor_id, spent, tokens
)
INSERT INTO daily_visitors AS kept (agent_id, day, visitor_key, visitor_id, spent, tokens)
SELECT agent_id, first_of_month(day), visitor_key, min(visitor_id), capped(sum(spent)), capped(sum(tokens))
FROM old GROUP BY 1, 2, 3 ORDER BY 1, 2, 3
ON CONFLICT (agent_id, day, visitor_key) DO UPDATE
SET spent = capped(kept.spent::numeric + excluded.spent), tokens = capped(kept.tokens::numeric + excluded.tokens)
