-- Finds each API caller's profile, by the digest of their API key or session token ($1) or by their user id ($2), and does
-- what check_profiles.sql does for $5 and $6. The two lists share rows only because one statement costs less than two.
SELECT key.scope, caller.*, asked.position, genie.owner_id, genie.is_public, way.*
FROM (SELECT unnest($1::bytea[]) AS secret, unnest($2::uuid[]) AS named, unnest($3::text[]) AS claimed,
             generate_series(1, $4::integer) AS position, unnest($5::uuid[]) AS genie, unnest($6::uuid[]) AS profile) AS asked
LEFT JOIN api_keys AS key ON key.secret_digest = asked.secret
LEFT JOIN caller_of(coalesce(asked.named, key.user_id, profile_of_session(asked.secret)), asked.claimed) AS caller ON true
LEFT JOIN agents AS genie ON genie.id = asked.genie
LEFT JOIN ways_of_profile(genie.id, genie.owner_id, asked.profile) AS way ON unexpired(way.expires_at)
