-- Each row lets a former owner read a Genie's events whose ids are in the range (after_id, through_id]. Without it, a
-- program that polls for events would miss those that came just before the Genie was deleted or transferred.
CREATE TABLE former_genies (
    through_id bigint PRIMARY KEY,
    after_id bigint NOT NULL,
    agent_id uuid NOT NULL,
    owner_id uuid NOT NULL,
    is_deleted boolean NOT NULL,
    -- For a deleted Genie, the id up to which personal data has been removed from its events.
    scrubbed_through bigint NOT NULL DEFAULT 0,
    expires_at timestamptz NOT NULL
);
CREATE INDEX ON former_genies (agent_id);
CREATE INDEX ON former_genies (owner_id);
CREATE INDEX ON former_genies (expires_at);

-- The id of the last event of any deleted Genie that had this id, or 0. A new Genie that reuses the id owns only later events.
CREATE FUNCTION last_deleted_event(genie uuid) RETURNS bigint LANGUAGE sql STABLE AS $$
    SELECT coalesce(max(through_id), 0) FROM former_genies WHERE agent_id = genie AND is_deleted
$$;

-- The events that each profile may read: those of the Genie `agent_id` with ids in the range (after_id, through_id].
CREATE VIEW readable_events AS
SELECT id AS agent_id, owner_id, last_deleted_event(id) AS after_id, 9223372036854775807 AS through_id FROM agents
UNION ALL
SELECT agent_id, owner_id, after_id, through_id FROM former_genies;

-- The first or last `most` ids of a Genie's events in the range (after_id, through_id].
CREATE FUNCTION event_ids(genie uuid, after_id bigint, through_id bigint, most bigint, newest_first boolean)
    RETURNS TABLE (id bigint) LANGUAGE sql STABLE AS $$
    (SELECT events.id FROM events
     WHERE NOT newest_first AND events.agent_id = genie AND events.id > after_id AND events.id <= through_id
     ORDER BY events.id LIMIT most)
    UNION ALL
    (SELECT events.id FROM events
     WHERE newest_first AND events.agent_id = genie AND events.id > after_id AND events.id <= through_id
     ORDER BY events.id DESC LIMIT most)
$$;

-- An event's `data` without email addresses, requesters' messages, share links' labels and visitor ids.
CREATE FUNCTION without_personal_data(data jsonb) RETURNS jsonb LANGUAGE sql IMMUTABLE AS $$
    SELECT data #- '{before,email}' #- '{before,message}' #- '{before,label}' #- '{after,email}' #- '{after,message}'
                #- '{after,label}' #- '{after,visitor}' #- '{admission,email}'
$$;

-- A webhook for many Genies has a `subscriber` in place of a Genie: their owner's id, or 'service' for every Genie. Its
-- calls carry that too, and no Genie, so that they outlast the Genie and are hidden from the Genie's owner.
ALTER TABLE webhooks ALTER agent_id DROP NOT NULL, ADD subscriber text,
    ADD CONSTRAINT genie_or_subscriber CHECK (num_nonnulls(agent_id, subscriber) = 1);
CREATE INDEX webhooks_of_subscribers ON webhooks (subscriber, seq) WHERE subscriber IS NOT NULL;
ALTER TABLE deliveries ADD subscriber text;

-- Without statistics on these columns, one plan suits an owner of any size.
ALTER TABLE deliveries ALTER subscriber SET STATISTICS 0;
ALTER TABLE former_genies ALTER agent_id SET STATISTICS 0, ALTER owner_id SET STATISTICS 0;

CREATE OR REPLACE VIEW deliveries_in_force AS
SELECT id, agent_id, webhook_id, CASE WHEN webhook_id IS NULL THEN 'mail' ELSE 'webhook' END AS channel, kind,
       coalesce(recipient, (SELECT url FROM webhooks WHERE webhooks.id = webhook_id)) AS recipient,
       state, attempts, last_error, CASE WHEN state = 'pending' THEN next_attempt_at END AS next_attempt_at,
       created_at, finished_at, written_to_file, subscriber
FROM deliveries WHERE webhook_id IS NULL OR (SELECT true FROM webhooks WHERE webhooks.id = webhook_id);

-- The webhooks for many Genies that receive an event of this Genie and type. They aren't locked, as all owners would
-- share the lock. The EXISTS is run once for a whole statement, and spares the look-ups where no such webhook exists.
CREATE FUNCTION subscribers_to(genie uuid, event_type text) RETURNS TABLE (id uuid, subscriber text)
    LANGUAGE sql STABLE AS $$
    SELECT webhooks.id, webhooks.subscriber FROM webhooks
    WHERE EXISTS (SELECT FROM webhooks AS any_webhook WHERE any_webhook.subscriber IS NOT NULL)
      AND webhooks.subscriber = ANY (ARRAY ['service', (SELECT agents.owner_id::text FROM agents WHERE agents.id = genie)])
      AND subscribes(webhooks.disabled, webhooks.types, event_type)
    OFFSET 0
$$;
