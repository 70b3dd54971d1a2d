-- The functions and views that define who has access to a Genie, shared by all queries so that each rule is stated
-- once.
--
-- Postgres inlines the SQL functions and views, and calls the PL/pgSQL functions only for rows that need them. `OFFSET
-- 0` stops Postgres from turning a subquery into a join, so it stays an index look-up at any table size.

-- Whether a share link is for one person: it was made for an email address, or is tied to that address's user profile.
CREATE FUNCTION is_personal(email text, user_id uuid) RETURNS boolean
    LANGUAGE sql IMMUTABLE AS 'SELECT email IS NOT NULL OR user_id IS NOT NULL';

-- Says whether a share link can admit a new visitor ('open'), has 'expired', or has no uses left ('exhausted').
CREATE FUNCTION link_state(expires_at timestamptz, max_uses bigint, use_count bigint) RETURNS text
    LANGUAGE sql STABLE AS $$
    SELECT CASE WHEN NOT unexpired(expires_at) THEN 'expired'
                WHEN max_uses = 0 OR use_count < max_uses THEN 'open'
                ELSE 'exhausted' END
$$;

-- Maps the token of a share link that was merged into another link to that link's token. Other tokens are unchanged.
CREATE FUNCTION unaliased(token bytea) RETURNS bytea LANGUAGE plpgsql STABLE STRICT AS $$ BEGIN
    RETURN coalesce((SELECT token_digest FROM token_aliases WHERE alias_digest = token), token);
END $$;

CREATE FUNCTION genie_of_token(token bytea) RETURNS uuid LANGUAGE plpgsql STABLE STRICT AS $$ BEGIN
    RETURN (SELECT agent_id FROM agent_access_grants WHERE token_digest = unaliased(token));
END $$;

CREATE FUNCTION profile_with(address text) RETURNS uuid LANGUAGE plpgsql STABLE STRICT AS $$ BEGIN
    RETURN (SELECT id FROM profiles WHERE email = profile_with.address);
END $$;

CREATE FUNCTION address_of(profile uuid) RETURNS text LANGUAGE plpgsql STABLE STRICT AS $$ BEGIN
    RETURN (SELECT email FROM profiles WHERE id = profile);
END $$;

-- Whether a share link is tied to a user profile that no longer has the email address to which the link was mailed.
CREATE FUNCTION was_left(email text, user_id uuid) RETURNS boolean
    LANGUAGE sql STABLE AS 'SELECT user_id IS NOT NULL AND user_id IS DISTINCT FROM profile_with(email)';

CREATE FUNCTION profile_of_session(secret bytea) RETURNS uuid LANGUAGE plpgsql STABLE STRICT AS $$ BEGIN
    RETURN (SELECT user_id FROM sessions WHERE digest = secret AND unexpired(expires_at));
END $$;

-- Finds an API caller's user profile. `is_address_free` says that no profile has `claimed`, the email in their JWT.
CREATE FUNCTION caller_of(profile uuid, claimed text)
    RETURNS TABLE (is_address_free boolean, id uuid, external_id text, email text, full_name text, avatar_url text,
                   role text, created_at timestamptz, erased_at timestamptz, claims_issued_at bigint)
    LANGUAGE sql STABLE AS $$
    SELECT claimed IS NOT NULL AND claimed IS DISTINCT FROM email AND profile_with(claimed) IS NULL,
           id, external_id, email, full_name, avatar_url, role, created_at, erased_at, claims_issued_at
    FROM profiles WHERE id = profile
$$;

CREATE FUNCTION has_given_up(profile uuid, address text, since timestamptz) RETURNS boolean
    LANGUAGE plpgsql STABLE STRICT AS $$ BEGIN
    RETURN EXISTS (SELECT FROM former_addresses WHERE (user_id, email) = (profile, has_given_up.address) AND left_at >= since)
       AND address_of(profile) IS DISTINCT FROM address;
END $$;

-- The unrevoked admissions (records that a share link let a visitor in), each with that visitor's identity. The rows
-- left out only await background deletion, as their share link has been deleted or renewed.
CREATE VIEW admissions_in_force AS
SELECT admissions.id, admissions.agent_id, admissions.grant_id, admissions.created_at,
       admissions.user_id, admissions.email, admissions.is_addressee,
       link.expires_at, coalesce(link.email, link.label) AS label,
       coalesce(admissions.email, link.email) AS address, person.profile_id, person.visitor_address,
       -- An email address stops identifying the visitor once their user profile gives it up, as it may be reassigned.
       admissions.email IS NOT NULL
           AND has_given_up(admissions.user_id, admissions.email, admissions.created_at) IS NOT TRUE AS counts_for_address,
       -- Whether the visitor used a share link made just for them. Listings don't show that as separate access.
       is_personal(link.email, link.user_id)
           AND CASE WHEN link.user_id IS NULL THEN admissions.user_id IS NULL
                    ELSE person.profile_id IS NOT DISTINCT FROM link.user_id END AS is_by_own_link
FROM admissions,
LATERAL (SELECT link.expires_at, link.label, link.email, link.user_id, link.admissions_after
         FROM agent_access_grants AS link WHERE link.id = admissions.grant_id OFFSET 0) AS link,
-- The profile or email address that a visitor proved takes priority over the share link's addressee, as links get
-- forwarded. A visitor who proved neither is anonymous, unless they were marked `is_addressee` when let in.
LATERAL (SELECT CASE WHEN admissions.user_id IS NOT NULL THEN admissions.user_id
                     WHEN admissions.email IS NOT NULL THEN profile_with(admissions.email)
                     WHEN admissions.is_addressee THEN link.user_id END AS profile_id,
                coalesce(admissions.email, CASE WHEN admissions.is_addressee THEN link.email END) AS visitor_address) AS person
WHERE admissions.id > link.admissions_after;

-- The share links that were made for one email address and are not yet tied to a user profile with that address.
CREATE VIEW invitations AS
SELECT id, agent_id, email, use_count, expires_at, created_at, warned
FROM agent_access_grants WHERE email IS NOT NULL AND user_id IS NULL;

-- The sort key for a person's sources of access to a Genie: unexpired first, then by kind, then longest-lasting.
CREATE FUNCTION listing_order(kind text, expires_at timestamptz, id bigint) RETURNS float8[] LANGUAGE sql STABLE AS $$
    SELECT ARRAY[(NOT unexpired(expires_at))::integer, array_position('{owner,user,invitation,link}'::text[], kind),
                 -date_part('epoch', coalesce(expires_at, 'infinity')), id]
$$;

-- A user's sources of access to a Genie, even expired ones: owning it, being added as its user, and using share links.
-- Access checks select all of its columns in order, which spares Postgres a plan step for each branch.
CREATE FUNCTION ways_of_profile(genie uuid, owner uuid, profile uuid)
    RETURNS TABLE (kind text, id bigint, grant_id bigint, expires_at timestamptz) LANGUAGE sql STABLE AS $$
    SELECT 'owner'::text, NULL::bigint, NULL::bigint, NULL::timestamptz WHERE profile = owner
    UNION ALL
    SELECT 'user'::text, NULL::bigint, NULL::bigint, expires_at FROM agent_users WHERE agent_id = genie AND user_id = profile
    UNION ALL
    SELECT 'link'::text, id, grant_id, expires_at FROM admissions_in_force WHERE agent_id = genie AND user_id = profile
$$;

-- A person's sources of access to a Genie: their profile's, plus invitations and signed-out visits under their email.
CREATE FUNCTION ways_of_person(genie uuid, owner uuid, profile uuid, own_address text)
    RETURNS TABLE (kind text, id bigint, grant_id bigint, expires_at timestamptz, label text, is_by_own_link boolean)
    LANGUAGE sql STABLE AS $$
    SELECT way.*, (SELECT label FROM admissions_in_force WHERE id = way.id),
           way.kind = 'link' AND (SELECT is_by_own_link FROM admissions_in_force WHERE id = way.id)
    FROM ways_of_profile(genie, owner, profile) AS way
    UNION ALL
    SELECT 'invitation', id, id, expires_at, NULL, false FROM invitations
    WHERE agent_id = genie AND email = own_address
    UNION ALL
    SELECT 'link', id, grant_id, expires_at, label, is_by_own_link FROM admissions_in_force
    WHERE agent_id = genie AND email = own_address AND user_id IS NULL
$$;

CREATE FUNCTION admissions_of_person(genie uuid, profile uuid, own_address text) RETURNS bigint[]
    LANGUAGE plpgsql STABLE AS $$ BEGIN
    RETURN ARRAY (SELECT id FROM ways_of_person(genie, NULL, profile, own_address) WHERE kind = 'link');
END $$;

-- The kind and expiry of an email address's unexpired access to a Genie (first by `listing_order`), or nulls if none.
CREATE FUNCTION access_of(genie uuid, address text, OUT kind text, OUT expires_at timestamptz)
    LANGUAGE plpgsql STABLE AS $$
DECLARE
    owner uuid := (SELECT owner_id FROM agents WHERE id = genie);
    profile uuid := profile_with(address);
BEGIN
    SELECT way.kind, way.expires_at INTO kind, expires_at
    FROM ways_of_person(genie, owner, profile, address) AS way
    WHERE unexpired(way.expires_at) AND NOT way.is_by_own_link
    ORDER BY listing_order(way.kind, way.expires_at, way.id) LIMIT 1;
END $$;

CREATE FUNCTION has_access(genie uuid, address text) RETURNS boolean LANGUAGE plpgsql STABLE AS $$
DECLARE
    owner uuid := (SELECT owner_id FROM agents WHERE id = genie);
    profile uuid := profile_with(address);
BEGIN
    RETURN EXISTS (SELECT FROM ways_of_person(genie, owner, profile, address) WHERE unexpired(expires_at));
END $$;

-- Finds a visitor's access token by its digest `secret`, with the access for which it was issued (a use of a share link,
-- being an added user, or owning the Genie) and who holds it. `kind` is null unless that access to `genie` still lasts.
CREATE FUNCTION issuer_of(secret bytea, genie uuid, owner uuid)
    RETURNS TABLE (digest bytea, kind text, id bigint, grant_id bigint, expires_at timestamptz,
                   profile_id uuid, address text, counts_for_address boolean, admitted_at timestamptz)
    LANGUAGE sql STABLE AS $$
    SELECT pass.digest,
           CASE WHEN admission.agent_id = genie AND unexpired(admission.expires_at) THEN 'link'
                WHEN member.agent_id = genie AND unexpired(member.expires_at) THEN 'user'
                WHEN pass.agent_id = genie AND pass.owner_id = owner AND unexpired(pass.expires_at) THEN 'owner' END,
           admission.id, admission.grant_id, coalesce(admission.expires_at, member.expires_at, pass.expires_at),
           coalesce(admission.profile_id, member.user_id, pass.owner_id),
           admission.visitor_address, admission.counts_for_address, admission.created_at
    FROM passes AS pass
    LEFT JOIN admissions_in_force AS admission ON admission.id = pass.admission_id
    LEFT JOIN agent_users AS member ON (member.agent_id, member.user_id) = (pass.agent_id, pass.user_id)
    WHERE pass.digest = secret
$$;

-- Lists everyone who was given access to a Genie, once each, by their first source of access in `listing_order`. The
-- regex `pattern` filters by email, name or label. Each UNION branch is ordered by id, so a LIMIT can stop early.
CREATE FUNCTION people(genie uuid, pattern text)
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

-- The ids under which a visitor's activity is stored: profile id, email address and the id of their share link use.
CREATE FUNCTION visitor_keys(profile uuid, address text, admission bigint) RETURNS text[]
    LANGUAGE sql STABLE AS 'SELECT ARRAY[profile::text, address, admission::text]';

CREATE FUNCTION last_visit(genie uuid, keys text[]) RETURNS timestamptz LANGUAGE plpgsql STABLE AS $$ BEGIN
    RETURN (SELECT max((SELECT seen_at FROM last_visits WHERE agent_id = genie AND visitor_key = key))
            FROM unnest(keys) AS key);
END $$;

-- The outgoing mails and webhook requests, except requests to deleted webhooks, which only await background deletion.
CREATE VIEW deliveries_in_force AS
SELECT id, agent_id, webhook_id, CASE WHEN webhook_id IS NULL THEN 'mail' ELSE 'webhook' END AS channel, kind,
       coalesce(recipient, (SELECT url FROM webhooks WHERE webhooks.id = webhook_id)) AS recipient,
       state, attempts, last_error, CASE WHEN state = 'pending' THEN next_attempt_at END AS next_attempt_at,
       created_at, finished_at, written_to_file
FROM deliveries WHERE webhook_id IS NULL OR (SELECT true FROM webhooks WHERE webhooks.id = webhook_id);

-- The next view and two functions keep their constants in SQL, because a plan can match a partial index, or an index on
-- an expression, only if the constants in the query aren't bind parameters.
CREATE VIEW pending_deliveries AS
SELECT id, agent_id, webhook_id, turn, next_attempt_at, leased_until, created_at
FROM deliveries WHERE state = 'pending';

CREATE FUNCTION request_status(solution text) RETURNS text
    LANGUAGE sql IMMUTABLE AS $$SELECT coalesce(solution, 'pending')$$;

CREATE FUNCTION is_past_retention(day date) RETURNS boolean
    LANGUAGE sql STABLE AS 'SELECT day + 90 <= utc_today()';

-- Whether user `manager` may manage a Genie that user `owner` owns. A null `manager` is an admin, who may manage all.
CREATE FUNCTION manages(manager uuid, owner uuid) RETURNS boolean
    LANGUAGE sql IMMUTABLE AS 'SELECT manager IS NULL OR manager = owner';

-- Whether a webhook receives events of `type`: it must be enabled, and list that type or have no list.
CREATE FUNCTION subscribes(disabled boolean, types text[], type text) RETURNS boolean
    LANGUAGE sql IMMUTABLE AS 'SELECT NOT disabled AND (types IS NULL OR type = ANY (types))';

CREATE FUNCTION from_now(seconds float8) RETURNS timestamptz
    LANGUAGE sql STABLE AS 'SELECT now() + make_interval(secs => seconds)';

-- The seconds until `moment`, negative if it has passed. The result is capped at a day, and is a day for null.
CREATE FUNCTION seconds_until(moment timestamptz) RETURNS float8 LANGUAGE sql STABLE
    AS $$SELECT date_part('epoch', least(moment, now() + interval '24 hours') - now())$$;

CREATE FUNCTION ends_within(expires_at timestamptz, days integer) RETURNS boolean LANGUAGE sql STABLE
    AS $$SELECT expires_at > now() AND expires_at <= now() + days * interval '24 hours'$$;

-- Formats a time as the API's JSON responses do: RFC 3339 in UTC, without trailing zeros in the fraction.
CREATE FUNCTION rfc3339(moment timestamptz) RETURNS text LANGUAGE sql STABLE AS $$
    SELECT rtrim(rtrim(to_char(moment AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.US'), '0'), '.') || 'Z'
$$;

-- Replaces a unique index, as one share link may now admit the same user several times. A later migration drops the old
-- index, so that the exclusive lock which dropping takes isn't held while the new index is built.
CREATE INDEX admissions_of_profiles ON admissions (user_id, agent_id) WHERE user_id IS NOT NULL;
