-- Adds a batch of amounts, which are negative for refunds, to the daily usage counts of each visitor and each Genie.
-- The caller has already locked the counts and checked the limits. This statement also records a visit under each
-- visitor key (such as a user id or email address) in $10, with the visitor ids $11.
WITH entry AS (
    SELECT * FROM unnest($1::uuid[], $2::date[], $3::text[], $4::text[], $5::bigint[], $6::bigint[], $7::boolean[], $8::boolean[])
        AS entry (genie, day, visitor_key, visitor_id, messages, tokens, is_first, ran_out)
), by_visitor AS (
    INSERT INTO daily_visitors AS daily (agent_id, day, visitor_key, visitor_id, spent, tokens)
    SELECT genie, day, visitor_key, min(visitor_id), sum(messages), sum(tokens)
    FROM entry WHERE visitor_key IS NOT NULL AND (messages <> 0 OR tokens <> 0) GROUP BY genie, day, visitor_key
    ON CONFLICT (agent_id, day, visitor_key) DO UPDATE
    SET spent = capped(daily.spent + excluded.spent), tokens = capped(daily.tokens + excluded.tokens)
), in_all AS (
    INSERT INTO daily_totals AS daily (agent_id, day, spent, tokens, visitors, ran_out)
    SELECT genie, day, sum(messages), sum(tokens), sum(is_first::integer), bool_or(ran_out) FROM entry GROUP BY genie, day
    ON CONFLICT (agent_id, day) DO UPDATE
    SET spent = capped(daily.spent + excluded.spent), tokens = capped(daily.tokens + excluded.tokens),
        visitors = daily.visitors + excluded.visitors, ran_out = daily.ran_out OR excluded.ran_out
)
SELECT note_visits($9::uuid[], $10::text[], $11::text[]) WHERE cardinality($9) > 0
