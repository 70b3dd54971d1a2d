CREATE FUNCTION utc_today() RETURNS date
    LANGUAGE sql STABLE PARALLEL SAFE
    AS $$SELECT (now() AT TIME ZONE 'UTC')::date$$;

-- Each database connection counts in a row of its own, so that no admission waits for another's.
CREATE TABLE daily_admissions (
    agent_id uuid NOT NULL,
    day date NOT NULL,
    backend_pid integer NOT NULL,
    admitted bigint NOT NULL,
    PRIMARY KEY (agent_id, day, backend_pid)
);
-- For pruning. An index on the bare day could be chosen for one Genie's look-ups, and read everyone's.
CREATE INDEX ON daily_admissions ((day + 90));
INSERT INTO daily_admissions (agent_id, day, backend_pid, admitted)
SELECT events.agent_id, (events.created_at AT TIME ZONE 'UTC')::date, 0, count(*) FROM events
WHERE events.type = 'grant.redeemed' AND events.created_at > now() - interval '90 days'
GROUP BY 1, 2;

CREATE TABLE daily_totals (
    agent_id uuid NOT NULL,
    day date NOT NULL,
    spent bigint NOT NULL,
    visitors bigint NOT NULL,
    ran_out boolean NOT NULL,
    owner_told boolean NOT NULL DEFAULT false,
    PRIMARY KEY (agent_id, day)
);
CREATE INDEX ON daily_totals ((day + 90));
CREATE INDEX daily_totals_untold ON daily_totals (agent_id) WHERE ran_out AND NOT owner_told;

-- A `visitor_key` is a profile's id, an address or an admission's id, as text.
CREATE TABLE daily_visitors (
    agent_id uuid NOT NULL,
    day date NOT NULL,
    visitor_key text COLLATE "C" NOT NULL,
    -- What the app knows them by.
    visitor_id text COLLATE "C" NOT NULL,
    spent bigint NOT NULL,
    PRIMARY KEY (agent_id, day, visitor_key)
);
CREATE INDEX ON daily_visitors (visitor_key);
CREATE INDEX ON daily_visitors ((day + 90));

CREATE TABLE last_visits (
    agent_id uuid NOT NULL,
    visitor_key text COLLATE "C" NOT NULL,
    seen_at timestamptz NOT NULL,
    -- For pruning. An index on `seen_at` would have to change with every visit.
    day date NOT NULL,
    PRIMARY KEY (agent_id, visitor_key)
);
CREATE INDEX ON last_visits (visitor_key);
CREATE INDEX ON last_visits (day);

ALTER TABLE daily_admissions ALTER agent_id SET STATISTICS 0;
ALTER TABLE daily_totals ALTER agent_id SET STATISTICS 0;
ALTER TABLE daily_visitors ALTER agent_id SET STATISTICS 0;
ALTER TABLE last_visits ALTER agent_id SET STATISTICS 0;

CREATE TABLE email_codes (
    email text COLLATE "C" NOT NULL,
    grant_id bigint NOT NULL,
    -- Of the link's token too, as six digits alone could be found from their digest.
    digest bytea NOT NULL,
    tries integer NOT NULL,
    expires_at timestamptz NOT NULL,
    PRIMARY KEY (email, grant_id)
);
CREATE INDEX ON email_codes (expires_at);

-- 0 is none.
ALTER TABLE agents
    ADD visitor_daily_limit integer NOT NULL DEFAULT 0,
    ADD daily_limit integer NOT NULL DEFAULT 0,
    ADD warn_days integer NOT NULL DEFAULT 0;
CREATE INDEX agents_that_warn ON agents (id) WHERE warn_days > 0;

-- `warned` says that the present expiry needs no further warning.
ALTER TABLE agent_users ADD warned boolean NOT NULL DEFAULT false;
CREATE INDEX agent_users_unwarned ON agent_users (agent_id, expires_at)
    WHERE expires_at IS NOT NULL AND NOT warned;

ALTER TABLE agent_access_grants
    ADD require_email boolean NOT NULL DEFAULT false,
    ADD domains text[] NOT NULL DEFAULT '{}',
    ADD warned boolean NOT NULL DEFAULT false;
CREATE INDEX agent_access_grants_unwarned ON agent_access_grants (agent_id, expires_at)
    WHERE expires_at IS NOT NULL AND NOT warned AND email IS NOT NULL AND user_id IS NULL;

-- The address that the visitor proved, where the link asked for one.
ALTER TABLE admissions ADD email text COLLATE "C";
CREATE INDEX ON admissions (email, agent_id) WHERE email IS NOT NULL;
