-- Does what check_one_by_secret.sql does, for an API caller whose user id is known, as it is from a JWT.
SELECT NULL::text, caller.*, 1, genie.owner_id, genie.is_public, way.*
FROM agents AS genie
LEFT JOIN caller_of($1::uuid, $2::text) AS caller ON true
LEFT JOIN ways_of_profile(genie.id, genie.owner_id, $4::uuid) AS way ON unexpired(way.expires_at)
WHERE genie.id = $3::uuid
