-- What `genie-access guard` has done for an app, so that its next start doesn't do it again.
CREATE TABLE guarded_apps (
    agent_id uuid NOT NULL REFERENCES agents ON DELETE CASCADE,
    upstream text NOT NULL,
    -- The `url` that it gave the Genie. Any other was set by an owner.
    url text,
    -- The link that it made, if it made the Genie. The owner may have deleted it since.
    grant_id bigint,
    PRIMARY KEY (agent_id, upstream)
);
CREATE UNIQUE INDEX guarded_apps_made ON guarded_apps (upstream) WHERE grant_id IS NOT NULL;
