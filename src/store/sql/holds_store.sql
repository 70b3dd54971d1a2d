-- Inserts the new holds in the JSON array $1. A hold is an amount reserved from a budget before the real cost is known.
INSERT INTO holds (agent_id, id, visitor_key, visitor_id, admission_id, day, unit, amount)
SELECT agent_id, id, visitor_key, visitor_id, admission_id, coalesce(day, utc_today()), unit, amount
FROM jsonb_populate_recordset(NULL::holds, $1::text::jsonb)
