-- Blocks the email address $2 and the users $3 from the Genie $1. An existing block on the address stays as it is,
-- unless its `email` was erased. In that case `email` is restored and `created_at` is reset, so that the Genie's owner
-- sees it in the block list again, as a new block.
WITH block AS (
    INSERT INTO blocks AS stored (agent_id, mailbox, email) VALUES ($1::uuid, mailbox_of($2::text), $2)
    ON CONFLICT (mailbox, agent_id) DO UPDATE SET
        email = coalesce(stored.email, excluded.email),
        created_at = CASE WHEN stored.email IS NULL THEN excluded.created_at ELSE stored.created_at END
    RETURNING stored.id
)
INSERT INTO blocked_profiles (block_id, user_id) SELECT block.id, unnest($3::uuid[]) FROM block
ON CONFLICT DO NOTHING
