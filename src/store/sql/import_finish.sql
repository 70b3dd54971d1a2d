-- Completes an import to the Genie $1, after its rows were saved. $2 has the hashes by which a later import recognises them.
WITH quiet_users AS (
    -- Imported users ($3) and links ($4) that already expire within the Genie's warning time ($5, in days) count as
    -- warned, so that the import causes no mail.
    UPDATE agent_users AS member SET warned = true
    WHERE member.ctid = ANY (ARRAY (
        SELECT (SELECT own.ctid FROM agent_users AS own
                WHERE own.agent_id = $1::uuid AND own.user_id = each.profile AND ends_within(own.expires_at, $5::integer))
        FROM unnest($3::uuid[]) AS each (profile) WHERE $5 > 0))
), quiet_links AS (
    UPDATE agent_access_grants AS link SET warned = true
    WHERE $5 > 0 AND link.id = ANY ($4::bigint[]) AND ends_within(link.expires_at, $5)
), kept_requests AS (
    -- The retention of answered requests ($6) starts now. Counted from an old answer, it would be over at once.
    UPDATE agent_access_requests AS request SET kept_until = now() + interval '90 days' WHERE request.id = ANY ($6::uuid[])
), recounted AS (
    -- If pending requests were imported ($7), the next `request-access` call has to count them against their maximum.
    UPDATE agents SET room_for_requests = 0 WHERE $7::boolean AND agents.id = $1 AND agents.room_for_requests > 0
)
INSERT INTO imported_rows (agent_id, digest) SELECT $1, unnest($2::bytea[]) ON CONFLICT DO NOTHING
