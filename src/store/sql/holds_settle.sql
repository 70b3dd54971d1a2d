-- Records the real cost ($3) of each hold that $1 and $2 name. The caller has locked those holds.
UPDATE holds SET settled = given.amount
FROM (SELECT unnest($1::uuid[]) AS genie, unnest($2::uuid[]) AS id, unnest($3::bigint[]) AS amount) AS given
WHERE holds.agent_id = given.genie AND holds.id = given.id
