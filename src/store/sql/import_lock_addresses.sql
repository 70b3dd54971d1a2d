-- Locks the email addresses that an import may give to a new profile or a personal link. Each address in $1 comes with the
-- id in $2 of the user whose row has it, or null for a link's. The address of a user who has a profile is left unlocked,
-- as it won't be used, and other owners' invitations to it needn't wait.
SELECT lock_mailboxes(ARRAY (
    SELECT given.address FROM unnest($1::text[], $2::uuid[]) AS given (address, profile)
    WHERE (SELECT true FROM profiles WHERE profiles.id = given.profile) IS NULL))
