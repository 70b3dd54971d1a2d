CREATE TABLE sign_in_codes (
    digest bytea PRIMARY KEY,
    user_id uuid NOT NULL REFERENCES profiles,
    -- The address that it was mailed to. It works only while the profile still has that address.
    email_digest bytea NOT NULL,
    expires_at timestamptz NOT NULL
);
CREATE INDEX ON sign_in_codes (user_id);
CREATE INDEX ON sign_in_codes (expires_at);

CREATE TABLE sessions (
    digest bytea PRIMARY KEY,
    user_id uuid NOT NULL REFERENCES profiles,
    expires_at timestamptz NOT NULL
);
CREATE INDEX ON sessions (user_id);
CREATE INDEX ON sessions (expires_at);
