ALTER INDEX agent_access_requests_agent_id_coalesce_seq_idx ALTER 2 SET STATISTICS -1;
ALTER TABLE deliveries ALTER agent_id SET STATISTICS -1, ALTER state SET STATISTICS -1;
ALTER TABLE events ALTER agent_id SET STATISTICS -1;
ALTER TABLE passes ALTER agent_id SET STATISTICS -1;
ALTER TABLE admissions ALTER grant_id SET STATISTICS -1;
ALTER TABLE agent_access_requests ALTER agent_id SET STATISTICS -1, ALTER email SET STATISTICS -1;
ALTER TABLE agent_access_grants ALTER agent_id SET STATISTICS -1;
ALTER TABLE agent_users ALTER agent_id SET STATISTICS -1;
ALTER TABLE agents ALTER owner_id SET STATISTICS -1;

DROP TABLE address_locks, former_addresses, sweeps;
DELETE FROM idempotency_records WHERE answer_rest IS NOT NULL;
ALTER TABLE idempotency_records DROP answer_rest;
ALTER TABLE passes DROP issued_at;

-- What was still to be swept, and grants that the earlier schema can't hold.
DELETE FROM agent_access_grants
WHERE agent_id NOT IN (SELECT id FROM agents) OR (user_id IS NOT NULL AND email IS NULL);
DELETE FROM admissions WHERE NOT EXISTS (
    SELECT FROM agent_access_grants AS grants
    WHERE grants.id = admissions.grant_id AND admissions.id > grants.admissions_after);
DELETE FROM passes WHERE agent_id NOT IN (SELECT id FROM agents) AND agent_id IS NOT NULL;
DELETE FROM agent_users WHERE agent_id NOT IN (SELECT id FROM agents);
DELETE FROM agent_access_requests WHERE agent_id NOT IN (SELECT id FROM agents);
DELETE FROM deliveries
WHERE (agent_id NOT IN (SELECT id FROM agents) AND agent_id IS NOT NULL)
   OR (webhook_id NOT IN (SELECT id FROM webhooks) AND webhook_id IS NOT NULL);
DELETE FROM events WHERE agent_id NOT IN (SELECT id FROM agents);

DROP INDEX agent_access_grants_by_kind;
CREATE INDEX ON agent_access_grants (agent_id, (email IS NOT NULL), id);
ALTER TABLE agent_access_grants
    DROP admissions_after,
    ALTER id SET GENERATED ALWAYS,
    ADD CONSTRAINT only_personal_grants_bind CHECK (user_id IS NULL OR email IS NOT NULL);

ALTER TABLE agent_users ADD FOREIGN KEY (agent_id) REFERENCES agents ON DELETE CASCADE;
ALTER TABLE agent_access_grants ADD FOREIGN KEY (agent_id) REFERENCES agents ON DELETE CASCADE;
ALTER TABLE agent_access_requests ADD FOREIGN KEY (agent_id) REFERENCES agents ON DELETE CASCADE;
ALTER TABLE admissions ADD FOREIGN KEY (grant_id) REFERENCES agent_access_grants ON DELETE CASCADE;
ALTER TABLE passes ADD FOREIGN KEY (agent_id) REFERENCES agents ON DELETE CASCADE;
ALTER TABLE events ADD FOREIGN KEY (agent_id) REFERENCES agents ON DELETE CASCADE;
ALTER TABLE deliveries
    ADD FOREIGN KEY (agent_id) REFERENCES agents ON DELETE CASCADE,
    ADD FOREIGN KEY (webhook_id) REFERENCES webhooks ON DELETE CASCADE;

CREATE FUNCTION later(a timestamptz, b timestamptz) RETURNS timestamptz
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    AS 'SELECT CASE WHEN a IS NOT NULL AND b IS NOT NULL THEN greatest(a, b) END';
ALTER TABLE api_keys RENAME secret_digest TO digest;
ALTER TABLE profiles RENAME erased_at TO deleted_at;
ALTER FUNCTION unexpired RENAME TO live;
