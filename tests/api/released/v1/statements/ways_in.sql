-- Who gets in. For each question (a Genie, and a profile or a pass), one row for every way in that
-- is live now, or a single row without a way. A Genie that doesn't exist has no row.
SELECT asked.position, genie.owner_id, genie.is_public, way.*
FROM unnest($1, $2, $3) WITH ORDINALITY AS asked (agent_id, user_id, pass, position)
JOIN agents AS genie ON genie.id = asked.agent_id
LEFT JOIN LATERAL (
    SELECT 'owner' AS via, NULL::timestamptz AS expires_at,
           NULL::bigint AS grant_id, NULL::bigint AS admission_id
    WHERE genie.owner_id = asked.user_id

    UNION ALL
    SELECT 'user', member.expires_at, NULL, NULL
    FROM agent_users AS member
    WHERE member.agent_id = genie.id AND member.user_id = asked.user_id

    UNION ALL
    SELECT 'grant', link.expires_at, link.id, admission.id
    FROM admissions AS admission
    JOIN agent_access_grants AS link ON link.id = admission.grant_id
    WHERE admission.user_id = asked.user_id AND admission.agent_id = genie.id

    -- A pass is worth what the access that issued it is worth, on that Genie alone.
    UNION ALL
    SELECT CASE WHEN link.id IS NOT NULL THEN 'grant'
                WHEN member.user_id IS NOT NULL THEN 'user'
                ELSE 'owner' END,
           coalesce(link.expires_at, member.expires_at, pass.expires_at), link.id, admission.id
    FROM passes AS pass
    LEFT JOIN admissions AS admission ON admission.id = pass.admission_id
    LEFT JOIN agent_access_grants AS link ON link.id = admission.grant_id
    LEFT JOIN agent_users AS member
      ON (member.agent_id, member.user_id) = (pass.agent_id, pass.user_id)
    WHERE pass.digest = asked.pass
      AND coalesce(link.agent_id, pass.agent_id) = genie.id
      AND (pass.owner_id IS NULL OR pass.owner_id = genie.owner_id)
) AS way ON live(way.expires_at)
