-- Looks at up to $3 mails and webhook calls that have been in the state $1 for $2 days, and returns an empty row for
-- each. It deletes them, except a mail that still tells what became of a personal link. Such a mail is marked as spared,
-- which takes it out of the scanned index range for another $2 days.
WITH due AS (
    SELECT id, tells_of_link(id, kind, agent_id, recipient) AS is_spared
    FROM (SELECT id, kind, agent_id, recipient FROM deliveries
          WHERE state = $1::text AND finished_at IS NOT NULL
            AND greatest(finished_at, spared_at) < now() - make_interval(days => $2::integer)
          ORDER BY greatest(finished_at, spared_at) LIMIT $3::bigint FOR UPDATE SKIP LOCKED) AS batch
), spared AS (
    UPDATE deliveries SET spared_at = now() WHERE id = ANY (ARRAY (SELECT id FROM due WHERE is_spared))
), pruned AS (
    DELETE FROM deliveries WHERE id = ANY (ARRAY (SELECT id FROM due WHERE NOT is_spared))
)
SELECT FROM due
