-- Saves the holds in the JSON array $1. A hold is an amount reserved from a budget before the real cost is known. New
-- holds are inserted, and existing holds get their real cost recorded in `settled`.
INSERT INTO holds (agent_id, id, visitor_key, visitor_id, admission_id, day, unit, amount, settled)
SELECT agent_id, id, visitor_key, visitor_id, admission_id, coalesce(day, utc_today()), unit, amount, settled
FROM jsonb_populate_recordset(NULL::holds, $1::text::jsonb)
ON CONFLICT (agent_id, id) DO UPDATE SET settled = excluded.settled
