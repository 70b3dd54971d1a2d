-- Counts the people given access to a Genie by status (active, invited or lapsed), for the kinds of access listed in
-- $4, such as invitations. The query has to scan all of those people.
SELECT count(*), count(*) FILTER (WHERE status = 'active'), count(*) FILTER (WHERE status = 'invited'),
       count(*) FILTER (WHERE status = 'lapsed')
FROM (SELECT status FROM people($1::uuid, $3::text) WHERE kind = ANY ($4::text[]) OFFSET 0) AS everyone
WHERE (SELECT manages($2::uuid, owner_id) FROM agents WHERE id = $1)
