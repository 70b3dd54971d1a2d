-- Returns each of the external ids $2 if a share link of the Genie $1 has it, and otherwise null.
SELECT (SELECT link.external_id FROM agent_access_grants AS link WHERE link.external_id = given.id AND link.agent_id = $1::uuid)
FROM unnest($2::text[]) AS given (id)
