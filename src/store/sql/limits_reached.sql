-- Records a `limit.reached` event for each limit in the JSON array $1, unless one has been recorded for the same limit
-- and period under any of the visitor's keys (user id, email address, id in `admissions`). The caller has locked the
-- Genies' usage counts, so no concurrent call can record the same event.
WITH reached AS (
    SELECT * FROM jsonb_to_recordset($1::text::jsonb) AS reached (
        genie uuid, keys text[], name text, period text, ends_at timestamptz, spent bigint, owes_mail boolean,
        user_id uuid, email text, data jsonb)
    WHERE NOT EXISTS (
        SELECT FROM unnest(reached.keys) AS key, LATERAL (
            SELECT FROM limits_reached AS earlier
            WHERE (earlier.agent_id, earlier.visitor_key, earlier.name, earlier.period)
                = (reached.genie, key, reached.name, reached.period) OFFSET 0) AS earlier)
), marked AS (
    INSERT INTO limits_reached (agent_id, visitor_key, name, period, ends_at, spent, owes_mail)
    SELECT genie, keys[1], name, period, ends_at, spent, owes_mail FROM reached ON CONFLICT DO NOTHING
), recorded AS (
    INSERT INTO events (agent_id, type, user_id, email, data)
    SELECT genie, 'limit.reached', user_id, email, data FROM reached
    RETURNING id, agent_id, type
)
INSERT INTO deliveries (agent_id, kind, webhook_id, event_id, subscriber)
SELECT recorded.agent_id, recorded.type, webhook.id, recorded.id, NULL FROM recorded,
LATERAL (SELECT id FROM webhooks WHERE agent_id = recorded.agent_id AND subscribes(disabled, types, recorded.type)
         FOR KEY SHARE) AS webhook
UNION ALL
SELECT NULL, recorded.type, webhook.id, recorded.id, webhook.subscriber
FROM recorded, subscribers_to(recorded.agent_id, recorded.type) AS webhook
