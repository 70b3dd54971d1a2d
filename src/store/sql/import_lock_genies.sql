-- Locks the Genie $1 that rows are imported to, and each Genie with a live invitation for one of the email addresses $2,
-- as a profile that is made with such an address takes up the invitation. Locking in order of id prevents deadlocks.
SELECT genie.id, genie.owner_id, genie.warn_days, clock_timestamp()
FROM agents AS genie
WHERE genie.id = ANY ($1::uuid || ARRAY (SELECT unnest(ARRAY (
          SELECT invitations.agent_id FROM invitations
          WHERE invitations.email = each.address AND unexpired(invitations.expires_at)))
      FROM (SELECT unnest($2::text[])) AS each (address)))
ORDER BY genie.id FOR NO KEY UPDATE
