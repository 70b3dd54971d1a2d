-- Functions that take a lock and then read or write. Each statement in a function sees what was committed while the
-- previous statement waited, so the caller can lock and read with a single query.

-- `writes` is a JSON array of planned changes, each to a Genie, share link or access request. Returns the Genie and the
-- people that each change affects, skipping a change if its `manager` (the acting user) may not manage that Genie.
CREATE FUNCTION scopes(writes jsonb)
    RETURNS TABLE (place bigint, genie uuid, profiles uuid[], emails text[], with_admissions boolean, new_grants integer,
                   grant_id bigint, is_personal boolean, solution text)
    LANGUAGE sql STABLE AS $$
    SELECT given.place, named.genie, given.profiles || link.user_id, given.emails || coalesce(link.email, request.email),
           given.with_admissions, given.new_grants, link.id, is_personal(link.email, link.user_id), request.solution
    FROM ROWS FROM (jsonb_to_recordset(writes) AS (
             manager uuid, target jsonb, profiles uuid[], emails text[], with_admissions boolean, new_grants integer))
         WITH ORDINALITY AS given (manager, target, profiles, emails, with_admissions, new_grants, place)
    LEFT JOIN agent_access_grants AS link ON link.id = (given.target ->> 'Grant')::bigint
    LEFT JOIN agent_access_requests AS request ON request.id = (given.target ->> 'Request')::uuid
    CROSS JOIN LATERAL (SELECT id AS genie FROM agents
                        WHERE id = coalesce((given.target ->> 'Genie')::uuid, link.agent_id, request.agent_id)
                          AND manages(given.manager, owner_id) OFFSET 0) AS named
$$;

-- Share-locks user profiles, and locks each email address by inserting and deleting a row for it: another insert of
-- that address then waits until this transaction ends. Inserting in sorted order prevents deadlocks.
CREATE FUNCTION lock_people(profile_ids uuid[], addresses text[]) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
    hashes bigint[];
BEGIN
    IF array_remove(profile_ids, NULL) <> '{}' THEN
        PERFORM FROM profiles WHERE id = ANY (profile_ids) FOR SHARE;
    END IF;
    IF array_remove(addresses, NULL) <> '{}' THEN
        WITH locked AS (
            INSERT INTO address_locks (hash)
            SELECT DISTINCT hashtextextended(address, 0) FROM unnest(addresses) AS address
            WHERE address IS NOT NULL ORDER BY 1
            ON CONFLICT (hash) DO UPDATE SET hash = excluded.hash RETURNING hash)
        SELECT ARRAY (TABLE locked) INTO hashes;
        DELETE FROM address_locks WHERE hash = ANY (hashes);
    END IF;
    RETURN true;
END $$;

-- Counts `wanted` mails against a limit of `most` mails in any `seconds`, and returns null. If they would exceed the
-- limit, it counts nothing, and returns the seconds until the oldest counted mails expire.
CREATE FUNCTION spend_quota(name text, whose uuid, wanted integer, most integer, seconds float8)
    RETURNS float8 LANGUAGE plpgsql AS $$
DECLARE
    span interval := make_interval(secs => seconds);
    used record;
BEGIN
    PERFORM pg_advisory_xact_lock(hashtextextended(name || whose::text, 0));
    -- Mails sent within 1/24 of the rate limit's window share a row, so that only about 24 rows have to be summed.
    SELECT coalesce(sum(amount), 0) AS total, min(expires_at) AS first_ends_at,
           max(id) FILTER (WHERE expires_at > clock_timestamp() + span * 23 / 24) AS recent
    INTO used FROM quota_uses WHERE subject = whose AND quota = spend_quota.name AND unexpired(expires_at);
    IF used.total + wanted > most THEN
        RETURN greatest(coalesce(date_part('epoch', used.first_ends_at - clock_timestamp()), seconds), 0);
    ELSIF used.recent IS NOT NULL THEN
        UPDATE quota_uses SET amount = amount + wanted WHERE id = used.recent;
    ELSIF wanted > 0 THEN
        INSERT INTO quota_uses (quota, subject, amount, expires_at)
        VALUES (name, whose, wanted, clock_timestamp() + span);
    END IF;
    RETURN NULL;
END $$;

-- Counts one mail against the rate limit of each id in `subjects`. Over the limit it raises SQLSTATE GA429, with the
-- seconds to wait as its detail, so that a COMMIT which was sent in the same round trip stores nothing.
CREATE FUNCTION require_quota(name text, subjects uuid[], most integer, seconds float8, refusal text)
    RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
    wait float8;
BEGIN
    SELECT max(spend_quota(name, subject, wanted, most, seconds)) INTO wait
    FROM (SELECT subject, count(*)::integer AS wanted FROM unnest(subjects) AS subject GROUP BY 1 ORDER BY 1) AS mails;
    IF wait IS NOT NULL THEN RAISE SQLSTATE 'GA429' USING MESSAGE = refusal, DETAIL = wait; END IF;
    RETURN true;
END $$;

-- The advisory lock id for `key`, a visitor's profile id, email address or the id of their share link use. Erasing a
-- person's data takes the lock exclusively and writers share it, so nothing is stored about them during an erasure.
CREATE FUNCTION visitor_lock(key text) RETURNS bigint
    LANGUAGE sql IMMUTABLE AS $$SELECT hashtextextended('visitor ' || key, 0)$$;

-- Whether a visitor's profile and `admission` (the record of their share link use) still exist, where they have them.
-- `own_address` is the email address that the profile has now.
CREATE FUNCTION visitor_exists(profile uuid, admission bigint) RETURNS TABLE (does_exist boolean, own_address text)
    LANGUAGE sql STABLE AS $$
    SELECT (profile IS NULL OR (own.id IS NOT NULL AND own.erased_at IS NULL))
           AND (admission IS NULL OR (SELECT true FROM admissions_in_force WHERE id = admission) IS TRUE), own.email
    FROM (SELECT) AS one LEFT JOIN profiles AS own ON own.id = profile
$$;

-- Whether a visitor still exists. Takes shared locks that block erasure of the visitor's data until the commit. Never
-- waits, and returns null while an erasure is under way.
CREATE FUNCTION hold_visitor(keys text[], profile uuid, admission bigint) RETURNS boolean
    LANGUAGE plpgsql AS $$
DECLARE
    key text;
BEGIN
    FOREACH key IN ARRAY keys LOOP
        IF NOT pg_try_advisory_xact_lock_shared(visitor_lock(key)) THEN RETURN NULL; END IF;
    END LOOP;
    RETURN (SELECT does_exist FROM visitor_exists(profile, admission));
END $$;

-- The id of the advisory lock that protects a Genie's daily counters of usage (such as messages or tokens).
CREATE FUNCTION tally_lock(genie uuid) RETURNS bigint
    LANGUAGE sql STABLE AS $$SELECT hashtextextended('tally ' || genie::text, 0)$$;

-- The id of the advisory lock that makes API calls with the same Idempotency-Key header run one at a time.
CREATE FUNCTION idempotency_lock(scope bytea) RETURNS bigint
    LANGUAGE sql IMMUTABLE AS $$SELECT hashtextextended(encode(scope, 'hex'), 0)$$;
