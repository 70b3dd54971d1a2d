-- Checks a batch of visitor ids, each against a Genie. An id stands for one person, and all of that person's unexpired
-- access counts. The result has the columns of check_passes.sql. An invitation counts as access only while a visitor
-- who redeemed it still has the access that it gave.
SELECT asked.position, genie.owner_id, genie.is_public,
       -- Whoever redeems a link made for the Genie's owner gets the owner's visitor id, but must not be exempt from
       -- usage limits. So the id counts as 'owner' only if it was last issued to the owner and has no other access.
       coalesce(way.kind, CASE WHEN known.is_owners_id AND person.profile = genie.owner_id THEN 'owner'
                               WHEN genie.is_public AND person.profile IS NOT NULL THEN 'public' END),
       way.id, way.grant_id, way.expires_at,
       known.visitor_key IS NOT NULL, person.profile, person.address, person.address, false,
       (SELECT created_at FROM admissions WHERE id = person.admission), handovers_of(person.address), known.visitor_id
FROM (SELECT generate_subscripts($1::uuid[], 1) AS position, unnest($1) AS genie, unnest($2::text[]) AS visitor) AS asked
JOIN agents AS genie ON genie.id = asked.genie
LEFT JOIN LATERAL (SELECT * FROM (SELECT agent_id, visitor_key, visitor_id, is_owners_id FROM last_visits
                                  WHERE visitor_id = asked.visitor OFFSET 0) AS visit
                   WHERE visit.agent_id = genie.id LIMIT 1) AS known ON true
CROSS JOIN person_of_key(known.visitor_key) AS person
LEFT JOIN LATERAL (
    SELECT CASE kind WHEN 'invitation' THEN 'link' ELSE kind END AS kind, grant_id, expires_at,
           CASE kind WHEN 'invitation' THEN (SELECT id FROM admissions_in_force AS opened
                                             WHERE opened.grant_id = live.grant_id AND opened.is_by_own_link
                                             ORDER BY id DESC LIMIT 1)
                     ELSE id END AS id
    FROM live_ways(genie.id, person.profile, person.address, person.admission) AS live OFFSET 0
) AS way ON way.kind = 'user' OR way.id IS NOT NULL
