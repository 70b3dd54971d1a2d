CREATE INDEX ON deliveries (state, finished_at) WHERE finished_at IS NOT NULL;
DROP FUNCTION lock_mailboxes_of, lock_visitor, lock_mailboxes, is_blocked, blocks_on, mailbox_of, untagged;
DROP TABLE blocked_profiles, blocks;
