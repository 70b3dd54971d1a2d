-- Lists the visitors who have used a Genie most in the last $4 days, at most $5 of them. Usage is measured in the unit
-- $3 (messages or tokens), or in the Genie's current unit if $3 is null.
SELECT top.key, top.visitor_id, decoded.user_id, coalesce(decoded.email, address_of(decoded.user_id)),
       decoded.admission_id, top.spent, last_visit($1, ARRAY[top.key, profile_with(decoded.email)::text])
FROM agents AS genie, LATERAL (
    SELECT visitor_key AS key, min(visitor_id) AS visitor_id,
           capped(sum(in_unit(coalesce($3::text, genie.unit), spent, tokens))) AS spent
    FROM daily_visitors WHERE agent_id = genie.id AND day > utc_today() - $4::integer
    GROUP BY 1 ORDER BY 3 DESC, 1 LIMIT $5::bigint) AS top, decoded_key(top.key) AS decoded
WHERE genie.id = $1::uuid AND manages($2::uuid, genie.owner_id)
ORDER BY top.spent DESC, top.key
