-- Merges up to $1 `daily_totals` rows that are past retention into the row for the first day of their month, so that
-- any month's total can still be reported. The Genie's row is locked, so that a concurrent deletion of the Genie can't
-- leave the merged rows behind.
WITH old AS (
    DELETE FROM daily_totals WHERE ctid = ANY (ARRAY (
        SELECT ctid FROM daily_totals AS daily
        WHERE is_past_retention(day) AND day <> first_of_month(day)
          AND (SELECT true FROM agents WHERE agents.id = daily.agent_id FOR KEY SHARE SKIP LOCKED)
        LIMIT $1::bigint FOR UPDATE SKIP LOCKED))
    RETURNING agent_id, day, spent, tokens
)
INSERT INTO daily_totals AS kept (agent_id, day, spent, tokens, visitors, ran_out)
SELECT agent_id, first_of_month(day), capped(sum(spent)), capped(sum(tokens)), 0, false FROM old GROUP BY 1, 2 ORDER BY 1, 2
ON CONFLICT (agent_id, day) DO UPDATE
SET spent = capped(kept.spent::numeric + excluded.spent), tokens = capped(kept.tokens::numeric + excluded.tokens)
