-- Deletes the chosen admissions, with their passes, and writes the event that each is owed. An
-- admission is deleted only once, so it gets one event however many writes choose it.
WITH ended AS (
    DELETE FROM admissions WHERE admissions.id = ANY (ARRAY ({}))
    RETURNING admissions.id, admissions.user_id, admissions.grant_id, admissions.agent_id,
              coalesce(admissions.email, (SELECT grants.email FROM agent_access_grants AS grants
                                          WHERE grants.id = admissions.grant_id)) AS email,
              to_char(admissions.created_at AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.US') AS created_at
), recorded AS (
    INSERT INTO events (agent_id, type, actor_id, email, user_id, data)
    SELECT ended.agent_id, 'admission.deleted', {}, ended.email,
           CASE WHEN ended.email IS NOT NULL THEN ended.user_id END, jsonb_build_object(
        'before', jsonb_build_object(
            'id', ended.id, 'user_id', ended.user_id, 'email', ended.email,
            'created_at', rtrim(rtrim(ended.created_at, '0'), '.') || 'Z',
            'grant_id', ended.grant_id, 'agent_id', ended.agent_id),
        'after', NULL)
    FROM ended
    RETURNING events.id, events.agent_id, events.type
), announced AS (
    {}
)
SELECT FROM ended
