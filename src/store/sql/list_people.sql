-- Lists the people given access to a Genie, for its owner: the newest $8 each of users added directly, invited email
-- addresses and visitors let in by a share link, with ids below the pagination cursors $5, $6 and $7 respectively. If
-- $9, $10 or $11 is set, it also lists the person who has that profile, email address or admission.
SELECT own.kind, own.id, person.user_id, coalesce(own.email, person.email),
       (SELECT full_name FROM profiles WHERE id = person.user_id), own.status,
       ARRAY (SELECT ROW(way.kind, way.id, way.label, way.expires_at,
                         CASE WHEN genie.has_allowances THEN allowance_of($1, person.user_id, way.kind, way.id) END)
              FROM (SELECT kind, id, label, expires_at
                    FROM ways_of_person($1, NULL, person.user_id, person.email) WHERE NOT is_by_own_link
                    -- The share link that let this person in is added, as `ways_of_person` misses anonymous visitors.
                    UNION SELECT own.kind, own.id, own.label, own.expires_at WHERE own.kind = 'link') AS way
              ORDER BY listing_order(way.kind, way.expires_at, way.id)),
       own.created_at,
       greatest(last_visit($1, known.keys), CASE WHEN own.kind = 'link' THEN own.created_at END, personal.last_used_at),
       spent_under($1, genie.unit, known.keys, first_of_month(utc_today())),
       CASE WHEN genie.has_allowances
            THEN allowances_of($1, person.user_id, person.email, CASE WHEN own.kind = 'link' THEN own.id END) END,
       utc_today(), CASE WHEN unexpired(personal.expires_at) THEN personal.token_sealed END,
       (SELECT ROW(latest.id, latest.state, latest.last_error)
        FROM (SELECT * FROM link_mails($1, person.email) AS mail ORDER BY mail.id DESC LIMIT 1) AS latest
        WHERE latest.state <> 'delivered' AND personal.token_sealed IS NOT NULL AND unexpired(personal.expires_at))
FROM (SELECT unit, has_allowances FROM agents WHERE id = $1 OFFSET 0) AS genie
CROSS JOIN ((SELECT * FROM people($1::uuid, $3::text)
       WHERE kind = 'user' AND id < $5::bigint AND status = coalesce($4::text, status) ORDER BY id DESC LIMIT $8::bigint)
      UNION ALL
      (SELECT * FROM people($1, $3)
       WHERE kind = 'invitation' AND id < $6::bigint AND status = coalesce($4, status) ORDER BY id DESC LIMIT $8)
      UNION ALL
      (SELECT * FROM people($1, $3)
       WHERE kind = 'link' AND id < $7::bigint AND status = coalesce($4, status) ORDER BY id DESC LIMIT $8)
      UNION ALL
      (SELECT * FROM one_of_people($1, $9::uuid, $10::text, $11::bigint) WHERE num_nonnulls($9, $10, $11) > 0)) AS own
CROSS JOIN LATERAL (SELECT coalesce(own.user_id, profile_with(own.email)) AS user_id,
                           coalesce(address_of(own.user_id), own.email) AS email OFFSET 0) AS person
CROSS JOIN LATERAL (SELECT visitor_keys(person.user_id, person.email, CASE WHEN own.kind = 'link' THEN own.id END))
    AS known (keys)
LEFT JOIN LATERAL (SELECT token_sealed, expires_at, last_used_at, user_id FROM agent_access_grants
                   WHERE email = person.email AND agent_id = $1 OFFSET 0) AS personal
    ON personal.user_id IS NULL OR personal.user_id = person.user_id
WHERE (SELECT manages($2::uuid, owner_id) FROM agents WHERE id = $1)
ORDER BY own.id DESC
