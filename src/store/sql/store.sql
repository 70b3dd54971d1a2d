-- Saves changes to who may use Genies: users' direct access, share links, access requests, audit events and outgoing
-- email. Each kind of row is passed as an array, of any length. $11 lists the Genies on which an allowance is saved.
-- $12 and $13 list Genies and recipients whose undelivered email is deleted: email that carries a link if $14 is true,
-- and expiry warnings if $15 is true.
WITH saved_agent_users AS (
    INSERT INTO agent_users (agent_id, user_id, granted_by, expires_at, created_at, allowance, allowance_period)
    SELECT agent_id, user_id, granted_by, expires_at, created_at, allowance, allowance_period
    FROM jsonb_populate_recordset(NULL::agent_users, $1::text::jsonb)
    ON CONFLICT (agent_id, user_id) DO UPDATE SET
        expires_at = excluded.expires_at, warned = agent_users.warned AND agent_users.expires_at = excluded.expires_at IS TRUE,
        allowance = excluded.allowance, allowance_period = excluded.allowance_period
), saved_grants AS (
    INSERT INTO agent_access_grants (
        id, agent_id, token_digest, token_sealed, label, max_uses, use_count, expires_at, last_used_at,
        granted_by, email, user_id, created_at, admissions_after, require_email, domains, warned, allowance, allowance_period,
        external_id)
    SELECT id, agent_id, token_digest, token_sealed, label, max_uses, use_count, expires_at, last_used_at,
           granted_by, email, user_id, created_at, admissions_after, require_email, domains, warned, allowance, allowance_period,
           external_id
    FROM jsonb_populate_recordset(NULL::agent_access_grants, $2::text::jsonb)
    ON CONFLICT (id) DO UPDATE SET
        token_digest = excluded.token_digest, token_sealed = excluded.token_sealed, label = excluded.label,
        max_uses = excluded.max_uses, use_count = excluded.use_count, expires_at = excluded.expires_at,
        last_used_at = excluded.last_used_at, email = excluded.email, user_id = excluded.user_id,
        admissions_after = excluded.admissions_after, require_email = excluded.require_email,
        domains = excluded.domains, warned = excluded.warned, allowance = excluded.allowance,
        allowance_period = excluded.allowance_period, external_id = excluded.external_id
), marked_genies AS (
    UPDATE agents SET has_allowances = true WHERE id = ANY ($11::uuid[]) AND has_allowances IS NOT TRUE
), saved_requests AS (
    INSERT INTO agent_access_requests (id, agent_id, email, message, solution, resolved_at, created_at)
    SELECT id, agent_id, email, message, solution, resolved_at, created_at
    FROM jsonb_populate_recordset(NULL::agent_access_requests, $3::text::jsonb)
    ON CONFLICT (id) DO UPDATE SET solution = excluded.solution, resolved_at = excluded.resolved_at,
                                   kept_until = excluded.resolved_at + interval '90 days'
), withdrawn AS (
    -- This DELETE can't see the mail that is queued below, so a renewed invitation keeps its new mail.
    DELETE FROM deliveries WHERE state <> 'delivered' AND id = ANY (ARRAY (
        SELECT mail.id
        FROM (SELECT unnest($12::uuid[]) AS genie, unnest($13::text[]) AS recipient,
                     unnest($14::boolean[]) AS links, unnest($15::boolean[]) AS warnings) AS ended,
        LATERAL (SELECT id, agent_id, kind FROM deliveries WHERE recipient = ended.recipient OFFSET 0) AS mail
        WHERE mail.agent_id = ended.genie
          AND ((ended.links AND carries_link(mail.kind)) OR (ended.warnings AND mail.kind = 'warning'))))
), recorded AS (
    INSERT INTO events (agent_id, type, actor_id, data, email, user_id)
    SELECT agent_id, type, actor_id, data, email, user_id FROM jsonb_populate_recordset(NULL::events, $4::text::jsonb)
    RETURNING id, agent_id, type
)
INSERT INTO deliveries (agent_id, kind, webhook_id, event_id, subscriber, recipient, about, content_sealed, turn)
-- The lock keeps a webhook from being deleted before the call queued for it here is committed, which would orphan it.
SELECT recorded.agent_id, recorded.type, webhook.id, recorded.id, NULL, NULL, NULL, NULL::bytea, 0 FROM recorded,
LATERAL (SELECT id FROM webhooks WHERE agent_id = recorded.agent_id AND subscribes(disabled, types, recorded.type)
         FOR KEY SHARE) AS webhook
UNION ALL
SELECT NULL, recorded.type, webhook.id, recorded.id, webhook.subscriber, NULL, NULL, NULL, 0
FROM recorded, subscribers_to(recorded.agent_id, recorded.type) AS webhook
UNION ALL
-- Email is sent in order of the `turn` column. Bulk email is numbered after its Genie's pending email. Any other email
-- gets turn 0, so that it doesn't wait behind bulk email.
SELECT genie, kind, NULL, NULL, NULL, recipient, about, content, CASE WHEN NOT is_bulk THEN 0 ELSE position + (
           SELECT coalesce(max(turn), 0) FROM deliveries
           WHERE agent_id = mail.genie AND state = 'pending' AND webhook_id IS NULL) END
FROM (SELECT unnest($5::uuid[]) AS genie, unnest($6::text[]) AS kind, unnest($7::boolean[]) AS is_bulk,
             unnest($8::text[]) AS recipient, unnest($9::text[]) AS about, unnest($10::bytea[]) AS content,
             generate_subscripts($5::uuid[], 1) AS position) AS mail
