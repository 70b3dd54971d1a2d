ALTER TABLE agent_access_grants DROP external_id;
