-- Every way in that `person` (agent_id, user_id, email) has been given, lapsed ones too. It is what
-- the owner is shown, and no verdict depends on it. `rank` says which is named first.
SELECT 'user' AS kind, 1 AS rank, agent_users.seq AS id, agent_users.expires_at, NULL::text AS label
FROM agent_users
WHERE agent_users.agent_id = person.agent_id AND agent_users.user_id = person.user_id

UNION ALL
SELECT 'invitation', 2, grants.id, grants.expires_at, NULL
FROM agent_access_grants AS grants
WHERE grants.email = person.email AND grants.agent_id = person.agent_id AND grants.user_id IS NULL

UNION ALL
SELECT 'link', 3, admissions.id, grants.expires_at, coalesce(grants.email, grants.label)
FROM (
    SELECT admissions.id, admissions.grant_id, admissions.user_id FROM admissions
    WHERE admissions.user_id = person.user_id AND admissions.agent_id = person.agent_id
    UNION ALL
    SELECT admissions.id, admissions.grant_id, admissions.user_id FROM admissions
    WHERE admissions.email = person.email AND admissions.agent_id = person.agent_id
      AND admissions.user_id IS NULL
    OFFSET 0
) AS admissions
JOIN agent_access_grants AS grants ON grants.id = admissions.grant_id
WHERE {admission_is_a_way}
