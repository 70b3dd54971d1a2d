-- Frees the share link tokens whose hashes are in $1 from rows that no longer give access: the links of a deleted Genie,
-- which await background deletion, and the aliases of links that are gone. The caller has found that no link of an
-- existing Genie has one of these tokens. If one has got it since, it keeps it, and the caller's insert fails.
WITH freed_aliases AS (
    DELETE FROM token_aliases WHERE token_aliases.alias_digest = ANY ($1::bytea[])
)
UPDATE agent_access_grants AS link SET token_digest = sha256(link.token_digest || int8send(link.id))
WHERE link.token_digest = ANY ($1) AND (SELECT true FROM agents WHERE agents.id = link.agent_id) IS NULL
