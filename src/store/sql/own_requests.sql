-- Lists up to $3 pending requests for access from the email address of the profile $1, newest first, from below the
-- position $2. A request from before another profile gave that address up was that other person's, so it is left out.
-- The subquery filters by address alone, because Postgres might otherwise use an index that spans everyone's requests.
SELECT request.seq, request.id, request.agent_id, genie.name, genie.url_name, request.created_at
FROM (SELECT address_of($1::uuid) AS address OFFSET 0) AS own,
LATERAL (SELECT * FROM agent_access_requests AS asked WHERE asked.email = own.address OFFSET 0) AS request,
LATERAL (SELECT agents.name, agents.url_name FROM agents WHERE agents.id = request.agent_id OFFSET 0) AS genie
WHERE request.solution IS NULL AND request.seq < $2::bigint
  AND request.created_at > ALL (ARRAY (SELECT former.left_at FROM former_addresses AS former
                                       WHERE former.email = own.address AND former.user_id <> $1))
ORDER BY request.seq DESC LIMIT $3::bigint
