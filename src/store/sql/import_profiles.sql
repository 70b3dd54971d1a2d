-- Makes the profiles in the JSON array $1. They get the least privileged role, as an export can't choose one. A block on
-- a new profile's email address, on any Genie, then covers that profile too.
WITH made AS (
    INSERT INTO profiles (id, external_id, email, full_name, avatar_url, role)
    SELECT given.id, given.external_id, given.email, given.full_name, given.avatar_url, 'consumer'
    FROM jsonb_populate_recordset(NULL::profiles, $1::text::jsonb) AS given
    RETURNING profiles.id, profiles.email
)
INSERT INTO blocked_profiles (block_id, user_id)
SELECT block.id, made.id
FROM made, LATERAL (SELECT blocks.id FROM blocks WHERE blocks.mailbox = mailbox_of(made.email) FOR KEY SHARE) AS block
