DROP FUNCTION subscribers_to;
DROP VIEW deliveries_in_force;
CREATE VIEW deliveries_in_force AS
SELECT id, agent_id, webhook_id, CASE WHEN webhook_id IS NULL THEN 'mail' ELSE 'webhook' END AS channel, kind,
       coalesce(recipient, (SELECT url FROM webhooks WHERE webhooks.id = webhook_id)) AS recipient,
       state, attempts, last_error, CASE WHEN state = 'pending' THEN next_attempt_at END AS next_attempt_at,
       created_at, finished_at, written_to_file
FROM deliveries WHERE webhook_id IS NULL OR (SELECT true FROM webhooks WHERE webhooks.id = webhook_id);
DELETE FROM deliveries WHERE subscriber IS NOT NULL;
ALTER TABLE deliveries DROP subscriber;
DELETE FROM webhooks WHERE subscriber IS NOT NULL;
ALTER TABLE webhooks DROP subscriber, ALTER agent_id SET NOT NULL;
DROP VIEW readable_events;
DELETE FROM events WHERE id <= last_deleted_event(agent_id);
DROP FUNCTION without_personal_data, event_ids, last_deleted_event;
DROP TABLE former_genies;
