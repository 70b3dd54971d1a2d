CREATE TABLE events (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    agent_id uuid NOT NULL REFERENCES agents ON DELETE CASCADE,
    type text NOT NULL,
    actor_id uuid,
    data jsonb NOT NULL,
    -- Whose address `data` holds, so that erasing them finds it.
    email text COLLATE "C",
    user_id uuid,
    created_at timestamptz NOT NULL DEFAULT clock_timestamp()
);
CREATE INDEX ON events (agent_id, id);
CREATE INDEX ON events (email) WHERE email IS NOT NULL;
CREATE INDEX ON events (user_id) WHERE user_id IS NOT NULL;

CREATE TABLE webhooks (
    id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
    seq bigint GENERATED ALWAYS AS IDENTITY,
    agent_id uuid NOT NULL REFERENCES agents ON DELETE CASCADE,
    url text NOT NULL,
    -- Null is every type, those of later releases too.
    types text[],
    secret_sealed bytea NOT NULL,
    disabled boolean NOT NULL DEFAULT false
);
CREATE INDEX ON webhooks (agent_id, seq);

-- The queue: a row is a mail, or an event for one webhook.
CREATE TABLE deliveries (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    message_id uuid NOT NULL DEFAULT gen_random_uuid(),
    agent_id uuid REFERENCES agents ON DELETE CASCADE,
    kind text NOT NULL,

    recipient text COLLATE "C",
    -- Whom the mail names besides its recipient, so that erasing them finds it.
    about text COLLATE "C",
    content_sealed bytea,
    -- Lower turns go first, so that one Genie's bulk mail can't hold up another's.
    turn integer NOT NULL DEFAULT 0,

    webhook_id uuid REFERENCES webhooks ON DELETE CASCADE,
    event_id bigint REFERENCES events ON DELETE CASCADE,

    state text NOT NULL DEFAULT 'pending' CHECK (state IN ('pending', 'delivered', 'failed')),
    attempts integer NOT NULL DEFAULT 0,
    next_attempt_at timestamptz NOT NULL DEFAULT statement_timestamp(),
    -- While a worker is sending it, no other may.
    leased_until timestamptz NOT NULL DEFAULT '-infinity',
    last_error text,
    created_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    finished_at timestamptz,
    CONSTRAINT mail_or_webhook
        CHECK (num_nonnulls(recipient, webhook_id) = 1 AND (webhook_id IS NULL) = (event_id IS NULL)),
    CONSTRAINT finished_when_not_pending CHECK ((state = 'pending') = (finished_at IS NULL))
);
CREATE INDEX ON deliveries (agent_id, id);
CREATE INDEX ON deliveries (agent_id, state, id);
CREATE INDEX ON deliveries (recipient) WHERE recipient IS NOT NULL;
CREATE INDEX ON deliveries (about) WHERE about IS NOT NULL;
CREATE INDEX ON deliveries (webhook_id) WHERE webhook_id IS NOT NULL;
CREATE INDEX ON deliveries (event_id) WHERE event_id IS NOT NULL;
CREATE INDEX ON deliveries (state, finished_at) WHERE finished_at IS NOT NULL;
CREATE INDEX ON deliveries (turn, id) WHERE state = 'pending' AND webhook_id IS NULL;
CREATE INDEX ON deliveries (agent_id, turn) WHERE state = 'pending' AND webhook_id IS NULL;
CREATE INDEX ON deliveries (webhook_id, next_attempt_at, id)
    WHERE state = 'pending' AND webhook_id IS NOT NULL;
