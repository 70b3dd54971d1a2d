CREATE OR REPLACE FUNCTION people(genie uuid, pattern text)
    RETURNS TABLE (kind text, id bigint, created_at timestamptz, expires_at timestamptz, label text,
                   status text, user_id uuid, email text)
    LANGUAGE sql STABLE AS $$
    SELECT own.kind, own.id, own.created_at, own.expires_at, own.label,
           CASE WHEN NOT unexpired(own.expires_at) THEN 'lapsed'
                WHEN own.has_come THEN 'active' ELSE 'invited' END,
           own.user_id, own.email
    FROM (
        (SELECT 'user' AS kind, seq AS id, created_at, expires_at, NULL::text AS label, true AS has_come,
                user_id, NULL::text COLLATE "C" AS email
         FROM agent_users WHERE agent_id = genie ORDER BY seq DESC)
        UNION ALL
        -- `id > 0` and `NOT is_addressee` don't change the result. They let Postgres use two partial indexes.
        (SELECT 'invitation', id, created_at, expires_at, NULL, use_count > 0 OR EXISTS (
                    SELECT FROM admissions_in_force AS proved
                    WHERE proved.email = invitations.email AND proved.agent_id = genie OFFSET 0),
                NULL, email
         FROM invitations WHERE agent_id = genie AND id > 0 ORDER BY id DESC)
        UNION ALL
        (SELECT 'link', id, created_at, expires_at, label, true, user_id, CASE WHEN counts_for_address THEN email END
         FROM admissions_in_force WHERE agent_id = genie AND NOT is_addressee AND NOT is_by_own_link ORDER BY id DESC)
    ) AS own
    WHERE CASE
        WHEN pattern IS NOT NULL AND concat_ws(' ', own.email, own.label, coalesce(
            (SELECT concat_ws(' ', email, full_name) FROM profiles WHERE id = own.user_id),
            (SELECT full_name FROM profiles WHERE email = own.email))) !~ pattern THEN false
        -- Shortcuts: unexpired 'user' and 'invitation' rows always list their person; an anonymous visitor has one row.
        WHEN own.kind <> 'link' AND unexpired(own.expires_at) THEN true
        WHEN own.user_id IS NULL AND own.email IS NULL THEN true
        ELSE (SELECT (way.kind, coalesce(way.id, own.id)) = (own.kind, own.id)
              FROM (SELECT coalesce(own.user_id, profile_with(own.email)) AS user_id,
                           coalesce(address_of(own.user_id), own.email) AS email OFFSET 0) AS person,
                   ways_of_person(genie, NULL, person.user_id, person.email) AS way
              WHERE NOT way.is_by_own_link
              ORDER BY listing_order(way.kind, way.expires_at, way.id) LIMIT 1) END
$$;

ALTER TABLE deliveries DROP spared_at;
DROP FUNCTION holds_expired_link, tells_of_link, link_mails, carries_link, one_of_people, users_of_links;
