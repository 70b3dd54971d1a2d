-- Checks whether one visitor's access token (its digest is $2) lets them use the Genie $1. It takes no arrays and
-- doesn't look up who holds the token, so it costs Postgres less than the batch version, check_passes.sql.
SELECT 1, genie.owner_id, genie.is_public, way.kind, way.id, way.grant_id, way.expires_at
FROM agents AS genie
LEFT JOIN issuer_of($2::bytea, genie.id, genie.owner_id) AS way ON true
WHERE genie.id = $1::uuid
