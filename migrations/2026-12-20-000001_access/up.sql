-- Runs with search_path = genie_access. A null expiry means "never", everywhere.
-- Every listed table has an ascending number (`id` or `seq`) that orders and pages it.

CREATE FUNCTION live(expires_at timestamptz) RETURNS boolean
    LANGUAGE sql STABLE PARALLEL SAFE
    AS 'SELECT expires_at IS NULL OR expires_at > statement_timestamp()';

CREATE FUNCTION later(a timestamptz, b timestamptz) RETURNS timestamptz
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    AS 'SELECT CASE WHEN a IS NOT NULL AND b IS NOT NULL THEN greatest(a, b) END';

-- The secret keys that stored data may be encrypted with, by fingerprint.
CREATE TABLE sealing_keys (
    fingerprint bytea PRIMARY KEY
);

CREATE TABLE profiles (
    id uuid PRIMARY KEY,
    email text COLLATE "C" UNIQUE CHECK (email = lower(email)),
    full_name text,
    avatar_url text,
    role text NOT NULL DEFAULT 'standard_user',
    created_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    deleted_at timestamptz,
    CONSTRAINT deleted_profiles_are_bare
        CHECK (deleted_at IS NULL OR num_nonnulls(email, full_name, avatar_url) = 0)
);

CREATE TABLE api_keys (
    id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
    seq bigint GENERATED ALWAYS AS IDENTITY,
    user_id uuid NOT NULL REFERENCES profiles,
    digest bytea NOT NULL UNIQUE,
    prefix text NOT NULL,
    name text,
    scope text NOT NULL DEFAULT 'full' CHECK (scope IN ('full', 'check')),
    created_at timestamptz NOT NULL DEFAULT clock_timestamp()
);
CREATE INDEX ON api_keys (user_id, seq);

CREATE TABLE agents (
    id uuid PRIMARY KEY,
    seq bigint GENERATED ALWAYS AS IDENTITY UNIQUE,
    owner_id uuid NOT NULL REFERENCES profiles,
    name text NOT NULL,
    url_name text COLLATE "C" NOT NULL UNIQUE,
    is_public boolean NOT NULL DEFAULT false,
    url text,
    created_at timestamptz NOT NULL DEFAULT clock_timestamp()
);
CREATE INDEX ON agents (owner_id, seq);

CREATE TABLE agent_users (
    agent_id uuid NOT NULL REFERENCES agents ON DELETE CASCADE,
    user_id uuid NOT NULL REFERENCES profiles,
    seq bigint GENERATED ALWAYS AS IDENTITY,
    granted_by uuid NOT NULL REFERENCES profiles,
    expires_at timestamptz,
    created_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    -- With the expiry in the key's index, a check need not read the table.
    PRIMARY KEY (agent_id, user_id) INCLUDE (expires_at)
);
-- Likewise a page of people, whose rows lie all over the table.
CREATE INDEX ON agent_users (agent_id, seq) INCLUDE (user_id, granted_by, expires_at, created_at);
CREATE INDEX ON agent_users (user_id, agent_id);
CREATE INDEX ON agent_users (granted_by);

CREATE TABLE agent_access_grants (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    agent_id uuid NOT NULL REFERENCES agents ON DELETE CASCADE,
    token_digest bytea NOT NULL UNIQUE,
    token_sealed bytea NOT NULL,
    label text NOT NULL,
    -- use_count may exceed max_uses, because an owner may lower the limit.
    max_uses integer NOT NULL DEFAULT 0 CHECK (max_uses >= 0),
    use_count integer NOT NULL DEFAULT 0 CHECK (use_count >= 0),
    expires_at timestamptz,
    last_used_at timestamptz,
    granted_by uuid NOT NULL REFERENCES profiles,
    -- A personal grant has an address, and an agent user once it is bound.
    email text COLLATE "C" CHECK (email = lower(email)),
    user_id uuid,
    created_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    FOREIGN KEY (agent_id, user_id) REFERENCES agent_users ON DELETE CASCADE,
    CONSTRAINT only_personal_grants_bind CHECK (user_id IS NULL OR email IS NOT NULL)
) WITH (fillfactor = 90); -- leaves room to count a use without touching the indexes
CREATE INDEX ON agent_access_grants (agent_id, id);
CREATE INDEX ON agent_access_grants (agent_id, (email IS NOT NULL), id);
CREATE INDEX ON agent_access_grants (agent_id, user_id) WHERE user_id IS NOT NULL;
CREATE INDEX ON agent_access_grants (granted_by);
CREATE UNIQUE INDEX ON agent_access_grants (email, agent_id) WHERE email IS NOT NULL;

CREATE TABLE admissions (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    grant_id bigint NOT NULL REFERENCES agent_access_grants ON DELETE CASCADE,
    -- The grant's Genie, repeated so that a check finds a profile's admissions directly.
    agent_id uuid NOT NULL,
    user_id uuid REFERENCES profiles,
    created_at timestamptz NOT NULL DEFAULT clock_timestamp()
);
CREATE INDEX ON admissions (grant_id, id);
CREATE UNIQUE INDEX ON admissions (user_id, agent_id, grant_id) WHERE user_id IS NOT NULL;

-- A pass hangs from the access that issued it, so ending that access deletes the pass.
CREATE TABLE passes (
    digest bytea PRIMARY KEY,
    admission_id bigint REFERENCES admissions ON DELETE CASCADE,
    agent_id uuid REFERENCES agents ON DELETE CASCADE,
    user_id uuid,
    owner_id uuid REFERENCES profiles,
    expires_at timestamptz,
    FOREIGN KEY (agent_id, user_id) REFERENCES agent_users ON DELETE CASCADE,
    CONSTRAINT one_issuer CHECK (num_nonnulls(admission_id, user_id, owner_id) = 1),
    CONSTRAINT one_genie CHECK (num_nonnulls(admission_id, agent_id) = 1),
    CONSTRAINT only_owner_passes_expire CHECK ((owner_id IS NULL) = (expires_at IS NULL))
);
CREATE INDEX ON passes (admission_id) WHERE admission_id IS NOT NULL;
CREATE INDEX ON passes (agent_id, user_id) WHERE agent_id IS NOT NULL;
CREATE INDEX ON passes (owner_id) WHERE owner_id IS NOT NULL;
CREATE INDEX ON passes (expires_at) WHERE expires_at IS NOT NULL;

CREATE TABLE agent_access_requests (
    id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
    seq bigint GENERATED ALWAYS AS IDENTITY,
    agent_id uuid NOT NULL REFERENCES agents ON DELETE CASCADE,
    email text COLLATE "C" NOT NULL CHECK (email = lower(email)),
    message text,
    solution text CHECK (solution IN ('approved', 'denied')),
    resolved_at timestamptz,
    created_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    CONSTRAINT resolved_with_a_solution CHECK ((solution IS NULL) = (resolved_at IS NULL))
);
CREATE INDEX ON agent_access_requests (agent_id, seq);
CREATE INDEX ON agent_access_requests (agent_id, coalesce(solution, 'pending'), seq);
CREATE INDEX ON agent_access_requests (email);
CREATE UNIQUE INDEX ON agent_access_requests (agent_id, email) WHERE solution IS NULL;

-- What has been spent of each cap on mail, counted here so that it holds across instances.
CREATE TABLE quota_uses (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    quota text NOT NULL,
    subject uuid NOT NULL,
    amount integer NOT NULL CHECK (amount > 0),
    expires_at timestamptz NOT NULL
);
CREATE INDEX ON quota_uses (subject, quota, expires_at);
CREATE INDEX ON quota_uses (expires_at);
