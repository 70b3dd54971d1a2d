-- Removes the `+tag` from an email address, so a+b@example.com becomes a@example.com. A leading `+` is kept, because
-- otherwise all addresses at one domain that begin with `+` would be treated as the same address.
CREATE FUNCTION untagged(address text) RETURNS text
    LANGUAGE sql IMMUTABLE AS $$SELECT regexp_replace(address, '^(.[^+@]*)\+[^@]*@', '\1@')$$;

-- The digest that an email address shares with all of its `+tag` variants.
CREATE FUNCTION mailbox_of(address text) RETURNS bytea
    LANGUAGE sql STABLE AS $$SELECT sha256(convert_to(untagged(address), 'UTF8'))$$;

-- The email addresses that a Genie's owner has blocked. A blocked person never has access to the Genie, because
-- blocking revokes their access, and giving them access again lifts the block. So access checks and anonymous visits
-- never need to read this table.
CREATE TABLE blocks (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    agent_id uuid NOT NULL,
    mailbox bytea NOT NULL,
    -- The email address that the owner blocked. It becomes null when that person's data is erased, and the block then
    -- still applies through the digest in `mailbox`.
    email text COLLATE "C",
    created_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    UNIQUE (mailbox, agent_id)
);
CREATE INDEX ON blocks (agent_id, id);
ALTER TABLE blocks ALTER agent_id SET STATISTICS 0;

-- The users whom a block covers, because a blocked email address was on their profile or they had verified it when
-- opening a share link. These users stay blocked even if they change their email address.
CREATE TABLE blocked_profiles (
    block_id bigint NOT NULL REFERENCES blocks ON DELETE CASCADE,
    user_id uuid NOT NULL,
    PRIMARY KEY (block_id, user_id)
);
CREATE INDEX ON blocked_profiles (user_id);

-- The blocks that keep a person out of a Genie. The person is given by their profile, their email address or both.
CREATE FUNCTION blocks_on(genie uuid, profile uuid, address text) RETURNS TABLE (id bigint, email text)
    LANGUAGE plpgsql STABLE ROWS 1 AS $$
DECLARE
    own_mailbox bytea := mailbox_of(coalesce(address, address_of(profile)));
    own_profile uuid := coalesce(profile, profile_with(address));
BEGIN
    RETURN QUERY
    SELECT blocks.id, blocks.email FROM blocks WHERE blocks.mailbox = own_mailbox AND blocks.agent_id = genie
    UNION
    SELECT block.id, block.email
    FROM blocked_profiles, LATERAL (SELECT * FROM blocks WHERE blocks.id = blocked_profiles.block_id OFFSET 0) AS block
    WHERE blocked_profiles.user_id = own_profile AND block.agent_id = genie;
END $$;

CREATE FUNCTION is_blocked(genie uuid, profile uuid, address text) RETURNS boolean LANGUAGE plpgsql STABLE AS $$ BEGIN
    RETURN num_nonnulls(profile, address) > 0 AND EXISTS (SELECT FROM blocks_on(genie, profile, address));
END $$;

-- Locks email addresses both as given and without their `+tag`. Blocking an address takes this lock. So does any
-- transaction that could give access to a `+tag` variant of the address without locking the Genie's row. The two
-- therefore take turns, so a blocked person can't gain access while the block is being made.
CREATE FUNCTION lock_mailboxes(addresses text[]) RETURNS boolean LANGUAGE plpgsql AS $$ BEGIN
    RETURN lock_people('{}', addresses || ARRAY (SELECT untagged(unnest(addresses))));
END $$;

-- Locks each email address by which a visitor to a Genie could be blocked: the one that they claim, their profile's,
-- and those that they verified earlier.
CREATE FUNCTION lock_visitor(genie uuid, profile uuid, claimed text) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
    profiles uuid[] := ARRAY[profile, profile_with(claimed)];
BEGIN
    RETURN lock_mailboxes(ARRAY[claimed, address_of(profile)] || ARRAY (
        SELECT unnest(ARRAY (SELECT email FROM admissions WHERE user_id = each.id AND agent_id = genie))
        FROM unnest(profiles) AS each (id)));
END $$;

-- Locks the email addresses `own`, and each that a user has verified on any Genie, as blocking one would cover the user.
CREATE FUNCTION lock_mailboxes_of(profile uuid, own text[]) RETURNS boolean LANGUAGE plpgsql AS $$ BEGIN
    RETURN lock_mailboxes(own || ARRAY (SELECT email FROM admissions WHERE user_id = profile));
END $$;

-- `deliveries_to_prune` replaces this index. Dropping it blocks reads, so that isn't done while the new one is built.
DROP INDEX deliveries_state_finished_at_idx;
