-- Finds the anonymous visitors who were let in by the personal links of the Genie $1 for the email addresses $3, where
-- the link's user has since changed to another address. It finds none unless $2 may manage the Genie.
SELECT anonymous.id FROM (SELECT unnest($3::text[]) AS address) AS each,
LATERAL (SELECT link.id FROM agent_access_grants AS link
         WHERE link.email = each.address AND link.agent_id = $1::uuid AND was_left(link.email, link.user_id) OFFSET 0) AS link,
LATERAL (SELECT admitted.id FROM admissions_in_force AS admitted
         WHERE admitted.grant_id = link.id AND admitted.profile_id IS NULL AND admitted.visitor_address IS NULL
         OFFSET 0) AS anonymous
WHERE (SELECT manages($2::uuid, agents.owner_id) FROM agents WHERE agents.id = $1)
