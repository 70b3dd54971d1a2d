ALTER TABLE deliveries DROP written_to_file;
ALTER TABLE webhooks DROP last_attempt_at, DROP last_error;
ALTER TABLE agents DROP description;
ALTER TABLE admissions ALTER agent_id SET STATISTICS -1;
DROP INDEX agent_access_grants_unbound;
ALTER TABLE admissions DROP is_addressee;
