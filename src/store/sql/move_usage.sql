-- Moves the usage, reached limits and visit times that are stored under the email address $1 to the user $2, on all
-- Genies. The visitor id in the address's `last_visits` row is deleted with that row, and isn't moved to the user.
WITH used AS (
    DELETE FROM daily_visitors WHERE visitor_key = $1::text RETURNING agent_id, day, visitor_id, spent, tokens
), added AS (
    INSERT INTO daily_visitors AS daily (agent_id, day, visitor_key, visitor_id, spent, tokens)
    SELECT agent_id, day, $2::uuid::text, visitor_id, spent, tokens FROM used
    ON CONFLICT (agent_id, day, visitor_key) DO UPDATE
    SET spent = capped(daily.spent::numeric + excluded.spent), tokens = capped(daily.tokens::numeric + excluded.tokens)
), reached AS (
    DELETE FROM limits_reached WHERE visitor_key = $1 RETURNING agent_id, name, period, ends_at, spent
), marked AS (
    INSERT INTO limits_reached (agent_id, visitor_key, name, period, ends_at, spent, owes_mail)
    SELECT agent_id, $2::text, name, period, ends_at, spent, false FROM reached ON CONFLICT DO NOTHING
), seen AS (
    DELETE FROM last_visits WHERE visitor_key = $1 RETURNING agent_id, seen_at, day
)
INSERT INTO last_visits AS visit (agent_id, visitor_key, seen_at, day)
SELECT agent_id, $2::text, seen_at, day FROM seen WHERE seen_at IS NOT NULL
ON CONFLICT (agent_id, visitor_key) DO UPDATE SET seen_at = excluded.seen_at, day = excluded.day
WHERE excluded.seen_at > coalesce(visit.seen_at, '-infinity')
