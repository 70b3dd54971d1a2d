-- A token with an earlier `iat` than this has old news, and doesn't change the profile.
ALTER TABLE profiles ADD COLUMN claims_issued_at bigint;

-- The first success of each call that carried an Idempotency-Key.
CREATE TABLE idempotency_records (
    -- Of the key, whose it is and, for `redeem`, the token.
    scope_digest bytea PRIMARY KEY,
    params_digest bytea NOT NULL,
    status integer NOT NULL,
    answer_sealed bytea NOT NULL,
    expires_at timestamptz NOT NULL
);
CREATE INDEX ON idempotency_records (expires_at);
