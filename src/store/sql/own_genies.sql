-- Lists up to $3 Genies to which the profile $1 has a live way in, newest first, from below the position $2. The last
-- column has those ways as rows of check_profiles.sql. Only the profile's own rows lead to a Genie, so a public Genie
-- that the profile has nothing to do with isn't listed.
SELECT genie.seq, genie.id, genie.name, genie.url_name, genie.url, genie.description, genie.unit, ways.rows
FROM (SELECT genie.*
      FROM ((SELECT agents.id FROM agents WHERE agents.owner_id = $1::uuid AND agents.seq < $2::bigint
             ORDER BY agents.seq DESC LIMIT $3::bigint)
            UNION SELECT agent_users.agent_id FROM agent_users WHERE agent_users.user_id = $1
            UNION SELECT admissions.agent_id FROM admissions WHERE admissions.user_id = $1) AS known (id),
      LATERAL (SELECT * FROM agents WHERE agents.id = known.id OFFSET 0) AS genie
      WHERE genie.seq < $2 ORDER BY genie.seq DESC OFFSET 0) AS genie,
LATERAL (SELECT array_agg(ROW(1, genie.owner_id, genie.is_public, way.kind, way.id, way.grant_id, way.expires_at)) AS rows
         FROM ways_of_profile(genie.id, genie.owner_id, $1) AS way WHERE unexpired(way.expires_at)) AS ways
WHERE ways.rows IS NOT NULL
ORDER BY genie.seq DESC LIMIT $3
