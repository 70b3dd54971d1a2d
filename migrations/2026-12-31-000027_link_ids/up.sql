-- The id by which the caller's own system knows a share link, such as that of an order.
ALTER TABLE agent_access_grants ADD external_id text COLLATE "C";
