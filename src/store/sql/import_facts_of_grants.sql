-- For each share link that is to be imported to the Genie $1, returns the fields of `RowFacts`. $2 has the
-- hashes by which the rows are recognised, $3 those of their tokens, and $4 their email addresses. A row without a token
-- is one of the Genie's own links if its id ($5), its time of making ($6) and its expiry ($7) all match.
SELECT (SELECT true FROM imported_rows AS done WHERE done.agent_id = $1::uuid AND done.digest = given.digest) IS TRUE,
       CASE WHEN given.token IS NOT NULL THEN holder.genie = $1
            ELSE (SELECT (link.agent_id, link.created_at, link.expires_at) = ($1, given.created_at, given.expires_at)
                  FROM agent_access_grants AS link WHERE link.id = given.id) END IS TRUE,
       -- A deleted Genie's link that only awaits background deletion doesn't hold its token.
       (SELECT true FROM agents WHERE agents.id = holder.genie) IS TRUE,
       false, false, is_blocked($1, NULL, given.address), false,
       (SELECT true FROM agent_access_grants AS link WHERE link.email = given.address AND link.agent_id = $1) IS TRUE,
       '{}'::uuid[]
FROM unnest($2::bytea[], $3::bytea[], $4::text[], $5::bigint[], $6::timestamptz[], $7::timestamptz[])
     WITH ORDINALITY AS given (digest, token, address, id, created_at, expires_at, position),
LATERAL (SELECT genie_of_token(given.token) AS genie OFFSET 0) AS holder
ORDER BY given.position
