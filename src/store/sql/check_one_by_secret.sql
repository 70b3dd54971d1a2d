-- Does the work of callers_and_profiles.sql for one API caller, who sent an API key or a session token, and one
-- check. Postgres spends most of such a small query on setting up its plan, so each join that is left out saves time.
SELECT key.scope, caller.*, 1, genie.owner_id, genie.is_public, way.*
FROM agents AS genie
LEFT JOIN api_keys AS key ON key.secret_digest = $1::bytea
LEFT JOIN caller_of(coalesce(key.user_id, profile_of_session($1)), NULL) AS caller ON true
LEFT JOIN ways_of_profile(genie.id, genie.owner_id, $3::uuid) AS way ON unexpired(way.expires_at)
WHERE genie.id = $2::uuid
