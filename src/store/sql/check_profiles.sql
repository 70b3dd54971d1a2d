-- Checks whether each user in $2 may use the matching Genie in $1, or else the Genie of the share link token $3, if
-- given. Each check gives a row per unexpired source of access, a null `kind` if none, or no row for a missing Genie.
SELECT asked.position, genie.owner_id, genie.is_public, way.*
FROM (SELECT generate_subscripts($1::uuid[], 1) AS position, unnest($1) AS genie, unnest($2::uuid[]) AS profile) AS asked
JOIN agents AS genie ON genie.id = coalesce(genie_of_token($3::bytea), asked.genie)
LEFT JOIN ways_of_profile(genie.id, genie.owner_id, asked.profile) AS way ON unexpired(way.expires_at)
