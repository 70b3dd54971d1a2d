DROP FUNCTION lock_visitor, lock_mailboxes, is_blocked, blocks_on, mailbox_of, untagged;
DROP TABLE blocked_profiles, blocks;
