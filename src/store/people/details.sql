-- What the owner is shown of the newest candidates of one kind.
SELECT own.id, person.user_id, coalesce(own.email, person.email),
       (SELECT profiles.full_name FROM profiles WHERE profiles.id = person.user_id),
       own.status, given.ways, own.created_at,
       greatest(visits.seen_at, CASE WHEN own.kind = 'link' THEN own.created_at END, personal.last_used_at),
       used.today, used.in_all,
       CASE WHEN unexpired(personal.expires_at) THEN personal.token_sealed END
FROM (SELECT * FROM ({}) AS candidate ORDER BY candidate.id DESC LIMIT {}) AS own
CROSS JOIN LATERAL ({person}) AS person
CROSS JOIN LATERAL (
    SELECT ARRAY[person.user_id::text, person.email, CASE WHEN own.kind = 'link' THEN own.id::text END]
) AS known (keys)
CROSS JOIN LATERAL (
    SELECT jsonb_agg(jsonb_build_object(
               'kind', way.kind, 'id', CASE WHEN way.kind <> 'user' THEN way.id END, 'label', way.label,
               'expires_at', regexp_replace(
                   to_char(way.expires_at AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.US'), '\.0+$|(\.[0-9]*[1-9])0*$', '\1') || 'Z')
           ORDER BY {best_first}) AS ways
    FROM ({ways} UNION SELECT 'link', 3, own.id, own.expires_at, own.label WHERE own.kind = 'link') AS way
) AS given
CROSS JOIN LATERAL (
    SELECT max((SELECT last_visits.seen_at FROM last_visits
                WHERE last_visits.agent_id = own.agent_id AND last_visits.visitor_key = each_key.key)) AS seen_at
    FROM unnest(known.keys) AS each_key (key)
) AS visits
CROSS JOIN LATERAL (
    SELECT coalesce(sum(daily.spent) FILTER (WHERE daily.day = utc_today()), 0)::bigint AS today,
           coalesce(sum(daily.spent), 0)::bigint AS in_all
    FROM (SELECT daily.agent_id, daily.day, daily.spent FROM daily_visitors AS daily
          WHERE daily.visitor_key = ANY (known.keys) OFFSET 0) AS daily
    WHERE daily.agent_id = own.agent_id AND daily.day > utc_today() - 30
) AS used
LEFT JOIN LATERAL (
    SELECT grants.token_sealed, grants.expires_at, grants.last_used_at, grants.user_id
    FROM agent_access_grants AS grants WHERE grants.email = person.email AND grants.agent_id = own.agent_id
    OFFSET 0
) AS personal ON personal.user_id IS NULL OR personal.user_id = person.user_id
ORDER BY own.id DESC
