-- For each request for access that is to be imported to the Genie $1, returns the fields of `RowFacts`. $2
-- has the hashes by which the rows are recognised, $3 the requests' ids and $4 their email addresses.
SELECT (SELECT true FROM imported_rows AS done WHERE done.agent_id = $1::uuid AND done.digest = given.digest) IS TRUE,
       holder.genie IS NOT DISTINCT FROM $1, holder.genie IS NOT NULL,
       false, false, is_blocked($1, NULL, given.address), false,
       (SELECT true FROM agent_access_requests AS pending
        WHERE pending.agent_id = $1 AND pending.email = given.address AND pending.solution IS NULL) IS TRUE,
       '{}'::uuid[]
FROM unnest($2::bytea[], $3::uuid[], $4::text[]) WITH ORDINALITY AS given (digest, id, address, position),
LATERAL (SELECT (SELECT request.agent_id FROM agent_access_requests AS request WHERE request.id = given.id) AS genie
         OFFSET 0) AS holder
ORDER BY given.position
