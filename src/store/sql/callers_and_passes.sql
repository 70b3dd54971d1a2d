-- Does what callers_and_profiles.sql does, but checks visitors' access tokens, whose digests are $6.
SELECT key.scope, caller.*, asked.position, genie.owner_id, genie.is_public, way.kind, way.id, way.grant_id, way.expires_at
FROM (SELECT unnest($1::bytea[]) AS secret, unnest($2::uuid[]) AS named, unnest($3::text[]) AS claimed,
             generate_series(1, $4::integer) AS position, unnest($5::uuid[]) AS genie, unnest($6::bytea[]) AS pass) AS asked
LEFT JOIN api_keys AS key ON key.secret_digest = asked.secret
LEFT JOIN caller_of(coalesce(asked.named, key.user_id, profile_of_session(asked.secret)), asked.claimed) AS caller ON true
LEFT JOIN agents AS genie ON genie.id = asked.genie
LEFT JOIN issuer_of(asked.pass, genie.id, genie.owner_id) AS way ON true
