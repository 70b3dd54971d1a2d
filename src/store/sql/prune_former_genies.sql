-- Takes up to $1 events of deleted Genies whose time is up, and deletes them. A former owner's row in `former_genies` goes
-- once it has expired and no such event is left. The result has an empty row for each row that was deleted.
WITH expired AS (
    SELECT former.* FROM former_genies AS former WHERE former.expires_at < now()
    ORDER BY former.expires_at LIMIT $1::bigint FOR UPDATE SKIP LOCKED
), pruned AS (
    DELETE FROM events WHERE events.id = ANY (ARRAY (
        SELECT left_over.id FROM expired, event_ids(expired.agent_id, 0, expired.through_id, $1, false) AS left_over
        WHERE expired.is_deleted LIMIT $1))
    RETURNING events.id
), forgotten AS (
    DELETE FROM former_genies WHERE former_genies.through_id = ANY (ARRAY (
        SELECT expired.through_id FROM expired
        WHERE NOT expired.is_deleted OR NOT EXISTS (SELECT FROM event_ids(expired.agent_id, 0, expired.through_id, 1, false))))
    RETURNING former_genies.through_id
)
SELECT FROM pruned UNION ALL SELECT FROM forgotten
