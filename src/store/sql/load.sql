-- $1 lists planned changes to who may use a Genie. For each, this loads the affected people's links, direct access,
-- pending access requests and blocks. lock.sql runs first, as a statement can't see what was committed while it waited.
SELECT scope.place, scope.genie, scope.is_personal, scope.solution, coalesce(person.rows, '{}'),
    -- Share links' rows are locked here, because visitors raise a link's `use_count` without locking the Genie's row.
    ARRAY (SELECT ROW(link.*) FROM (
               SELECT scope.grant_id
               UNION ALL
               SELECT (SELECT id FROM agent_access_grants WHERE agent_id = scope.genie AND email = each.address)
               FROM (SELECT unnest(known.addresses)) AS each (address)
               UNION ALL
               SELECT unnest(ARRAY (SELECT id FROM agent_access_grants WHERE agent_id = scope.genie AND user_id = each.profile))
               FROM (SELECT unnest(person.ids)) AS each (profile)) AS wanted (id),
           LATERAL (SELECT * FROM agent_access_grants WHERE id = wanted.id FOR NO KEY UPDATE) AS link),
    ARRAY (SELECT ROW(agent_id, user_id, granted_by, expires_at, created_at, allowance, allowance_period)
           FROM (SELECT unnest(person.ids)) AS each (profile),
           LATERAL (SELECT * FROM agent_users WHERE agent_id = scope.genie AND user_id = each.profile OFFSET 0) AS agent_user),
    ARRAY (SELECT ROW(id, agent_id, email, created_at, resolved_at, solution, created_at, message)
           FROM (SELECT unnest(known.addresses)) AS each (address),
           LATERAL (SELECT * FROM agent_access_requests
                    WHERE agent_id = scope.genie AND email = each.address AND solution IS NULL FOR NO KEY UPDATE) AS request),
    ARRAY (SELECT ROW(each.profile, admissions_of_person(scope.genie, each.profile, address_of(each.profile)))
           FROM (SELECT unnest(person.ids)) AS each (profile) WHERE scope.with_admissions),
    ARRAY (SELECT ROW(block.id, coalesce(block.email, each.address))
           FROM (SELECT NULL::uuid, unnest(known.addresses) UNION ALL SELECT unnest(person.ids), NULL) AS each (profile, address),
           LATERAL blocks_on(scope.genie, each.profile, each.address) AS block),
    -- The time and a new `admissions` id are taken after the share links were locked, so they are later than those of
    -- every visitor whom the links have let in. Renewing a link stores that id as a cut-off, which ends the access of
    -- all those earlier visitors.
    clock_timestamp(), nextval('admissions_id_seq'),
    ARRAY (SELECT nextval('agent_access_grants_id_seq') FROM (SELECT generate_series(1, scope.new_grants)) AS each)
FROM scopes($1::text::jsonb) AS scope,
LATERAL (SELECT array_agg(ROW(id, email)) AS rows, array_agg(id) AS ids,
                array_agg(email) FILTER (WHERE email <> ALL (array_remove(scope.emails, NULL))) AS other_addresses
         FROM profiles
         WHERE id = ANY (scope.profiles || ARRAY (SELECT profile_with(unnest(scope.emails)))) AND erased_at IS NULL) AS person,
LATERAL (SELECT array_remove(scope.emails || person.other_addresses, NULL) AS addresses) AS known
