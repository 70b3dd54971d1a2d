-- Deletes `admissions` rows (each records that a share link let a visitor in) and their access tokens (`passes`). Each
-- deleted admission gives one `admission.deleted` audit event and one empty result row, even under concurrent calls. $1
-- lists admission ids, $2 to $6 give id ranges, and $10 and $11 name users whose tokens are deleted. $8 is the acting
-- user, and $9 says whether to queue the rest of a long range for deletion in the background.
WITH range AS (
    SELECT * FROM unnest($2::uuid[], $3::bigint[], $4::bigint[], $5::bigint[], $6::boolean[])
        AS range (genie, grant_id, after, through, owes_events)
), head AS (
    -- An id range may cover millions of `admissions` rows, so this statement deletes at most $7 rows of each range, and
    -- only if the range's rows need audit events.
    SELECT range.*, ARRAY (
        SELECT id FROM admissions WHERE grant_id = range.grant_id AND id > range.after AND id <= range.through
        ORDER BY id LIMIT CASE WHEN range.owes_events THEN $7::integer + 1 ELSE 1 END) AS ids
    FROM range
), ended AS (
    DELETE FROM admissions
    WHERE id = ANY ($1::bigint[] || ARRAY (SELECT unnest(ids[:$7::integer]) FROM head WHERE owes_events))
    RETURNING id, user_id, grant_id, agent_id, created_at,
              coalesce(email, (SELECT email FROM agent_access_grants WHERE id = admissions.grant_id)) AS email
), left_to_the_sweeper AS (
    INSERT INTO sweeps (agent_id, grant_id, after_id, through_id, owes_events, actor_id)
    SELECT genie, grant_id, after, through, owes_events, $8::uuid FROM head
    WHERE $9::boolean AND cardinality(ids) > CASE WHEN owes_events THEN $7::integer ELSE 0 END
), ended_passes AS (
    DELETE FROM passes WHERE digest = ANY (ARRAY (
        SELECT unnest(ARRAY (SELECT digest FROM passes WHERE agent_id = agent_user.genie AND user_id = agent_user.profile))
        FROM unnest($10::uuid[], $11::uuid[]) AS agent_user (genie, profile)))
), recorded AS (
    INSERT INTO events (agent_id, type, actor_id, email, user_id, data)
    SELECT agent_id, 'admission.deleted', $8::uuid, email, CASE WHEN email IS NOT NULL THEN user_id END,
           jsonb_build_object('after', NULL, 'before', jsonb_build_object(
               'id', id, 'user_id', user_id, 'email', email, 'created_at', rfc3339(created_at),
               'grant_id', grant_id, 'agent_id', agent_id) || jsonb_strip_nulls(jsonb_build_object(
               'external_id', (SELECT link.external_id FROM agent_access_grants AS link WHERE link.id = ended.grant_id))))
    FROM ended
    RETURNING id, agent_id, type
), announced AS (
    INSERT INTO deliveries (agent_id, kind, webhook_id, event_id, subscriber)
    SELECT recorded.agent_id, recorded.type, webhook.id, recorded.id, NULL FROM recorded,
    LATERAL (SELECT id FROM webhooks WHERE agent_id = recorded.agent_id AND subscribes(disabled, types, recorded.type)
             FOR KEY SHARE) AS webhook
    UNION ALL
    SELECT NULL, recorded.type, webhook.id, recorded.id, webhook.subscriber
    FROM recorded, subscribers_to(recorded.agent_id, recorded.type) AS webhook
)
SELECT FROM ended
