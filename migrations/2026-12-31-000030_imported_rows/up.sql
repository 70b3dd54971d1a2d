-- The rows that the `import` API action has been given for each Genie. An entry outlasts the share link, user or request
-- that was made from it, so that importing again can't bring back what was deleted. `digest` is a hash of a link's
-- token or of a row's id, and never of a name or an email address, so erasing a person needn't touch this table.
CREATE TABLE imported_rows (
    agent_id uuid NOT NULL,
    digest bytea NOT NULL,
    PRIMARY KEY (agent_id, digest)
);
ALTER TABLE imported_rows ALTER agent_id SET STATISTICS 0;
