-- For each user that is to be imported to the Genie $1, returns the fields of `RowFacts`. $2 has the hashes
-- by which the rows are recognised, $3 the users' ids and $4 their email addresses. The address in a row matters only
-- if the user has no profile yet.
SELECT (SELECT true FROM imported_rows AS done WHERE done.agent_id = $1::uuid AND done.digest = given.digest) IS TRUE,
       (SELECT true FROM agent_users AS member WHERE member.agent_id = $1 AND member.user_id = given.profile) IS TRUE,
       false, own.id IS NOT NULL, own.erased_at IS NOT NULL,
       is_blocked($1, own.id, CASE WHEN own.id IS NULL THEN given.address END),
       profile_with(given.address) IS NOT NULL, false,
       ARRAY (SELECT invitations.agent_id FROM invitations
              WHERE invitations.email = given.address AND unexpired(invitations.expires_at))
FROM unnest($2::bytea[], $3::uuid[], $4::text[]) WITH ORDINALITY AS given (digest, profile, address, position)
LEFT JOIN LATERAL (SELECT profiles.id, profiles.erased_at FROM profiles WHERE profiles.id = given.profile OFFSET 0) AS own ON true
ORDER BY given.position
