-- Adds what a batch has been allowed to spend to today's tallies, which it has locked, and notes
-- its visits.
WITH charge AS (
    SELECT * FROM unnest($1, $2, $3, $4, $5, $6)
        AS charge (genie, visitor_key, visitor_id, amount, is_first, ran_out)
), by_visitor AS (
    INSERT INTO daily_visitors AS daily (agent_id, day, visitor_key, visitor_id, spent)
    SELECT charge.genie, utc_today(), charge.visitor_key, min(charge.visitor_id), sum(charge.amount)
    FROM charge WHERE charge.visitor_key IS NOT NULL AND charge.amount > 0
    GROUP BY charge.genie, charge.visitor_key
    ON CONFLICT (agent_id, day, visitor_key) DO UPDATE SET spent = daily.spent + excluded.spent
), seen AS (
    {}
)
INSERT INTO daily_totals AS daily (agent_id, day, spent, visitors, ran_out)
SELECT charge.genie, utc_today(), sum(charge.amount), sum(charge.is_first::integer), bool_or(charge.ran_out)
FROM charge GROUP BY charge.genie
ON CONFLICT (agent_id, day) DO UPDATE
SET spent = daily.spent + excluded.spent, visitors = daily.visitors + excluded.visitors,
    ran_out = daily.ran_out OR excluded.ran_out
