-- Finds and locks the unexpired holds (amounts reserved before the real cost is known) that $1 and $2 name, so that
-- none can be erased or moved to another visitor key meanwhile. If another transaction has a hold locked, `day` and the
-- later columns are null. A hold's visitor is looked up only if the real cost, in $3, exceeds the reserved amount.
SELECT asked.genie, asked.id, hold.day, hold.visitor_key, hold.visitor_id, hold.admission_id, hold.unit, hold.amount,
       hold.settled, person.profile, person.address
FROM (SELECT unnest($1::uuid[]) AS genie, unnest($2::uuid[]) AS id, unnest($3::bigint[]) AS amount) AS asked
LEFT JOIN LATERAL (SELECT day, visitor_key, visitor_id, admission_id, unit, amount, settled FROM holds
                   WHERE agent_id = asked.genie AND id = asked.id AND unexpired(expires_at)
                   FOR NO KEY UPDATE SKIP LOCKED) AS hold ON true
CROSS JOIN person_of_key(CASE WHEN asked.amount > hold.amount THEN hold.visitor_key END) AS person
WHERE (SELECT true FROM agents WHERE id = asked.genie)
  -- A hold that couldn't be locked is looked up again, to tell a locked hold from a missing one.
  AND (hold.day IS NOT NULL OR (SELECT unexpired(expires_at) FROM holds WHERE agent_id = asked.genie AND id = asked.id))
