-- Only the listing of people states this condition, so no look-up of one visitor can choose the index.
CREATE INDEX admissions_by_genie ON admissions (agent_id, id) WHERE id > 0;
ALTER TABLE admissions ALTER agent_id SET STATISTICS 0;

ALTER TABLE agents ADD description text;

-- How the latest call went.
ALTER TABLE webhooks ADD last_attempt_at timestamptz, ADD last_error text;

ALTER TABLE deliveries ADD written_to_file boolean NOT NULL DEFAULT false;
