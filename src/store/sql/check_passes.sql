-- Checks a batch of visitors' access tokens (`passes`), each against a Genie. For a valid token it returns how its
-- holder got access (such as by a share link) and who they are, with their account's email address if $4 is true,
-- and their recorded visitor id if $5 is.
SELECT asked.position, genie.owner_id, genie.is_public, way.kind, way.id, way.grant_id, way.expires_at,
       way.digest IS NOT NULL, way.profile_id, CASE WHEN $4::boolean THEN address_of(way.profile_id) END,
       way.address, way.counts_for_address, way.admitted_at,
       CASE WHEN $4 AND way.profile_id IS NULL THEN handovers_of(way.address) END,
       CASE WHEN $5::boolean THEN recorded_id(genie.id, coalesce(way.profile_id::text, way.address, way.id::text),
                                              way.kind = 'owner') END
FROM (SELECT generate_subscripts($1::uuid[], 1) AS position, unnest($1) AS genie, unnest($2::bytea[]) AS pass) AS asked
JOIN agents AS genie ON genie.id = coalesce(genie_of_token($3::bytea), asked.genie)
LEFT JOIN issuer_of(asked.pass, genie.id, genie.owner_id) AS way ON true
