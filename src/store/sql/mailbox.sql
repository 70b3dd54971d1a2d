-- Finds the email address $3 and its `+tag` variants among the profiles, and among the personal links, pending requests
-- and share link uses of the Genie $1, if $2 may manage it. Each result has the address, the id of any user who has or
-- verified it, and the id of any share link use in which it was verified. Each table is searched by address alone,
-- because an index on the Genie's id would read all of that Genie's rows.
SELECT known.email, known.profile, known.admission
FROM (SELECT untagged($3::text) AS address, split_part(untagged($3), '@', 1) AS name) AS plain,
-- The comma follows the plus sign in ASCII, so the range from `name+` to `name,` covers every `name+tag` address.
LATERAL (VALUES (plain.address, plain.address), (plain.name || '+', plain.name || ',')) AS range (first, last),
LATERAL (
    SELECT $1::uuid AS genie, profiles.email, profiles.id AS profile, NULL::bigint AS admission
    FROM profiles WHERE profiles.email BETWEEN range.first AND range.last
    UNION ALL
    SELECT link.agent_id, link.email, NULL, NULL
    FROM agent_access_grants AS link WHERE link.email BETWEEN range.first AND range.last
    UNION ALL
    SELECT CASE WHEN request.solution IS NULL THEN request.agent_id END, request.email, NULL, NULL
    FROM agent_access_requests AS request WHERE request.email BETWEEN range.first AND range.last
    UNION ALL
    SELECT proof.agent_id, proof.email, proof.profile_id, proof.id
    FROM admissions_in_force AS proof WHERE proof.email BETWEEN range.first AND range.last AND proof.counts_for_address
    OFFSET 0) AS known
WHERE known.genie = $1 AND untagged(known.email) = plain.address
  AND (SELECT manages($2::uuid, agents.owner_id) FROM agents WHERE agents.id = $1)
