-- Finds the people who used one of a Genie's share links whose label (or, for a personal link, whose email address)
-- matches the regex `pattern`. Each person's profile id and email address come as separate rows. A search of a Genie's
-- people computes this set once, instead of looking up each person's links. The low `ROWS` estimate makes Postgres put
-- the set in a hash table at any table size. With a high estimate, it would scan the set for each person.
CREATE FUNCTION users_of_links(genie uuid, pattern text) RETURNS TABLE (key text) LANGUAGE plpgsql STABLE ROWS 100 AS $$
BEGIN
    RETURN QUERY
    SELECT unnest(ARRAY[used.profile_id::text, coalesce(address_of(used.profile_id), used.visitor_address)])
    FROM (SELECT id FROM agent_access_grants
          WHERE agent_id = genie AND use_count > 0 AND coalesce(email, label) ~ pattern OFFSET 0) AS link,
    LATERAL (SELECT profile_id, visitor_address FROM admissions_in_force
             WHERE grant_id = link.id AND num_nonnulls(user_id, email) > 0 AND NOT is_by_own_link OFFSET 0) AS used;
END $$;

-- Lists everyone who was given access to a Genie, once each, by their first source of access in `listing_order`. The
-- regex `pattern` filters by email, name or the label of any share link that they used. Each UNION branch is ordered by
-- id, so a LIMIT can stop early.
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
            (SELECT full_name FROM profiles WHERE email = own.email))) !~ pattern
            AND (coalesce(own.user_id::text, own.email) IN (SELECT key FROM users_of_links(genie, pattern))) IS NOT TRUE
            THEN false
        -- The next two cases avoid the look-up of the person's first source of access. An unexpired 'user' or
        -- 'invitation' row is always the one to list, and an anonymous visitor has only one row.
        WHEN own.kind <> 'link' AND unexpired(own.expires_at) THEN true
        WHEN own.user_id IS NULL AND own.email IS NULL THEN true
        ELSE (SELECT (way.kind, coalesce(way.id, own.id)) = (own.kind, own.id)
              FROM (SELECT coalesce(own.user_id, profile_with(own.email)) AS user_id,
                           coalesce(address_of(own.user_id), own.email) AS email OFFSET 0) AS person,
                   ways_of_person(genie, NULL, person.user_id, person.email) AS way
              WHERE NOT way.is_by_own_link
              ORDER BY listing_order(way.kind, way.expires_at, way.id) LIMIT 1) END
$$;

-- Returns the row of `people` for the person who has this profile, email address or admission (record of a share link
-- use). If the current holder of `own_address` has no access, returns a user who verified that address when opening a
-- share link, because `people` lists such a user under that address.
CREATE FUNCTION one_of_people(genie uuid, profile uuid, own_address text, admission bigint)
    RETURNS TABLE (kind text, id bigint, created_at timestamptz, expires_at timestamptz, label text,
                   status text, user_id uuid, email text)
    LANGUAGE plpgsql STABLE ROWS 1 AS $$
#variable_conflict use_column
DECLARE
    known record;
    way record;
BEGIN
    FOR known IN
        SELECT profile AS user_id, own_address AS email, NULL::bigint AS id WHERE admission IS NULL
        UNION ALL
        SELECT profile_id, visitor_address, id FROM (SELECT * FROM admissions_in_force WHERE id = admission OFFSET 0) AS own
        WHERE agent_id = genie
        UNION ALL
        SELECT profile_id, email, id FROM admissions_in_force
        WHERE email = own_address AND agent_id = genie AND counts_for_address
    LOOP
        FOR way IN
            SELECT * FROM (
                SELECT kind, expires_at,
                       coalesce(id, (SELECT seq FROM agent_users WHERE agent_id = genie AND user_id = person.user_id)) AS id
                FROM (SELECT coalesce(known.user_id, profile_with(known.email)) AS user_id,
                             coalesce(address_of(known.user_id), known.email) AS email OFFSET 0) AS person,
                     ways_of_person(genie, NULL, person.user_id, person.email)
                WHERE NOT is_by_own_link
                -- `ways_of_person` can't find an anonymous visitor, who has no profile or email address, so the record
                -- of the visitor's share link use is added here.
                UNION SELECT 'link', expires_at, id FROM admissions_in_force WHERE id = known.id) AS theirs
            ORDER BY listing_order(kind, expires_at, id)
        LOOP
            RETURN QUERY SELECT * FROM people(genie, NULL) WHERE kind = way.kind AND id = way.id;
            IF FOUND THEN RETURN; END IF;
        END LOOP;
    END LOOP;
END $$;

-- Whether a mail of this `kind` contains the share link that was made for the mail's recipient.
CREATE FUNCTION carries_link(kind text) RETURNS boolean
    LANGUAGE sql IMMUTABLE AS $$SELECT kind IN ('invitation', 'approval', 'link')$$;

-- Lists the stored mails that contain the share link to a Genie that was made for `address`. The subquery filters by
-- recipient alone, because Postgres might otherwise use the index on `agent_id` and read all of the Genie's mail.
CREATE FUNCTION link_mails(genie uuid, address text) RETURNS TABLE (id bigint, state text, last_error text)
    LANGUAGE sql STABLE AS $$
    SELECT id, state, last_error
    FROM (SELECT id, agent_id, kind, state, last_error FROM deliveries WHERE recipient = link_mails.address OFFSET 0) AS theirs
    WHERE agent_id = genie AND carries_link(kind)
$$;

-- Whether the mail `delivery` must be kept when old mail is deleted. The list of a Genie's people reports whether the
-- latest mail with each person's unexpired share link is undelivered. So that latest mail is kept while it or an
-- earlier mail with the link is undelivered, as deleting it would hide a failure or bring back an outdated one.
CREATE FUNCTION tells_of_link(delivery bigint, kind text, genie uuid, address text) RETURNS boolean
    LANGUAGE plpgsql STABLE AS $$ BEGIN
    IF NOT carries_link(kind) THEN RETURN false; END IF;
    RETURN (SELECT max(id) = delivery AND bool_or(state <> 'delivered') FROM link_mails(genie, address)) IS TRUE
       AND (SELECT unexpired(expires_at) FROM agent_access_grants
            WHERE email = tells_of_link.address AND agent_id = genie) IS TRUE;
END $$;

-- Whether a mail holds a personal link that has expired.
CREATE FUNCTION holds_expired_link(kind text, genie uuid, address text) RETURNS boolean
    LANGUAGE plpgsql STABLE AS $$ BEGIN
    IF NOT carries_link(kind) THEN RETURN false; END IF;
    RETURN (SELECT unexpired(expires_at) FROM agent_access_grants
            WHERE email = holds_expired_link.address AND agent_id = genie) IS FALSE;
END $$;

-- When pruning last spared the mail because of `tells_of_link`. The mail's retention period starts again at that time.
ALTER TABLE deliveries ADD spared_at timestamptz;
