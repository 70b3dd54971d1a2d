-- Whether it is by a personal link, with no other profile signed in. The listing of people skips these.
ALTER TABLE admissions ADD is_addressee boolean NOT NULL DEFAULT false;
UPDATE admissions SET is_addressee = true FROM agent_access_grants AS grants
WHERE grants.id = admissions.grant_id AND (grants.email IS NOT NULL OR grants.user_id IS NOT NULL)
  AND (admissions.user_id IS NULL OR admissions.user_id = grants.user_id);

-- Only that listing states these conditions, so no look-up of one visitor can choose these indexes.
CREATE INDEX admissions_of_others ON admissions (agent_id, id) WHERE NOT is_addressee;
CREATE INDEX agent_access_grants_unbound ON agent_access_grants (agent_id, id)
    WHERE id > 0 AND email IS NOT NULL AND user_id IS NULL;
ALTER TABLE admissions ALTER agent_id SET STATISTICS 0;

ALTER TABLE agents ADD description text;

-- How the latest call went.
ALTER TABLE webhooks ADD last_attempt_at timestamptz, ADD last_error text;

ALTER TABLE deliveries ADD written_to_file boolean NOT NULL DEFAULT false;
