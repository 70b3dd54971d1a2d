-- Adds limits on usage, which is measured in messages or tokens: a monthly limit for each Genie, and allowances (limits
-- for one user, or for each visitor of one share link). Also adds holds, which are estimates charged in advance.

-- A limit of 0 means unlimited. `has_allowances` is true once any of the Genie's share links or users has had an
-- allowance (a usage limit of its own). While it is false, queries skip the search for a visitor's allowance.
ALTER TABLE agents
    ADD unit text NOT NULL DEFAULT 'messages',
    ADD wide_visitor_daily_limit bigint NOT NULL DEFAULT 0,
    ADD wide_daily_limit bigint NOT NULL DEFAULT 0,
    ADD monthly_limit bigint NOT NULL DEFAULT 0,
    ADD has_allowances boolean NOT NULL DEFAULT false;
UPDATE agents SET wide_visitor_daily_limit = visitor_daily_limit, wide_daily_limit = daily_limit
WHERE visitor_daily_limit > 0 OR daily_limit > 0;

-- A still-running older release reads and writes the daily limits as 32-bit columns, so their type can't change. This
-- trigger keeps each in step with its 64-bit column, whichever of the two is written.
CREATE FUNCTION sync_daily_limits() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    IF NEW.visitor_daily_limit <> coalesce(OLD.visitor_daily_limit, 0) THEN
        NEW.wide_visitor_daily_limit = NEW.visitor_daily_limit;
    END IF;
    IF NEW.daily_limit <> coalesce(OLD.daily_limit, 0) THEN
        NEW.wide_daily_limit = NEW.daily_limit;
    END IF;
    NEW.visitor_daily_limit = least(NEW.wide_visitor_daily_limit, 2147483647);
    NEW.daily_limit = least(NEW.wide_daily_limit, 2147483647);
    RETURN NEW;
END $$;
CREATE TRIGGER sync_daily_limits
    BEFORE INSERT OR UPDATE OF visitor_daily_limit, daily_limit, wide_visitor_daily_limit, wide_daily_limit ON agents
    FOR EACH ROW EXECUTE FUNCTION sync_daily_limits();

-- `allowance` is the most messages or tokens that an added user, or each visitor of a share link, may use in each
-- `allowance_period`. Both columns are null if no allowance is set.
ALTER TABLE agent_access_grants ADD allowance bigint, ADD allowance_period text;
ALTER TABLE agent_users ADD allowance bigint, ADD allowance_period text;

-- The existing column `spent` counts the messages that were used. Tokens get a separate column, so that a Genie that
-- changes its unit never has its message counts read as token counts, or the reverse.
ALTER TABLE daily_totals ADD tokens bigint NOT NULL DEFAULT 0;
ALTER TABLE daily_visitors ADD tokens bigint NOT NULL DEFAULT 0;

-- A hold is an estimate of usage (messages or tokens) that is charged against the usage limits in advance. The `settle`
-- API action can correct the estimate, once, to the amount that was really used.
CREATE TABLE holds (
    agent_id uuid NOT NULL,
    id uuid NOT NULL,
    -- The next three columns identify the visitor who was charged. They are null for an unidentified visitor to a
    -- public Genie.
    visitor_key text COLLATE "C",
    visitor_id text COLLATE "C",
    admission_id bigint,
    day date NOT NULL,
    -- The unit is 'messages' or 'tokens'. It is null for the Genie's owner, whose usage is never charged.
    unit text,
    amount bigint NOT NULL,
    settled bigint,
    expires_at timestamptz NOT NULL DEFAULT now() + interval '24 hours',
    PRIMARY KEY (agent_id, id)
);
CREATE INDEX ON holds (visitor_key) WHERE visitor_key IS NOT NULL;
CREATE INDEX ON holds (expires_at);

-- Apps know a visitor by an id that is a hash, so the id is stored in `visitor_id` to find the person again. It is kept
-- in the row of the visitor's last visit, because the `spend` API action writes that row anyway. `seen_at` and `day`
-- are null if the row has an id but the visitor hasn't visited in the last year.
ALTER TABLE last_visits
    ADD visitor_id text COLLATE "C",
    -- Anyone who opens a share link made for the Genie's owner gets the owner's visitor id, but must not be exempt from
    -- usage limits as the owner is. This column is true if the id was last given to the real owner.
    ADD is_owners_id boolean NOT NULL DEFAULT false,
    ALTER seen_at DROP NOT NULL,
    ALTER day DROP NOT NULL;

-- The usage limits for which a `limit.reached` event has been recorded, so that the event isn't repeated in the same
-- period. `visitor_key` identifies the visitor, and is empty for a limit on the whole Genie.
CREATE TABLE limits_reached (
    agent_id uuid NOT NULL,
    visitor_key text COLLATE "C" NOT NULL,
    name text COLLATE "C" NOT NULL,
    -- The period is a day such as '2030-01-31', a month such as '2030-01', or 'total', which has no `ends_at`.
    period text COLLATE "C" NOT NULL,
    ends_at timestamptz,
    spent bigint NOT NULL,
    owes_mail boolean NOT NULL,
    PRIMARY KEY (agent_id, visitor_key, name, period)
);
CREATE INDEX ON limits_reached (visitor_key);
CREATE INDEX ON limits_reached (ends_at) WHERE ends_at IS NOT NULL;
CREATE INDEX limits_reached_owing_mail ON limits_reached (agent_id) WHERE owes_mail;

ALTER TABLE holds ALTER agent_id SET STATISTICS 0;
ALTER TABLE limits_reached ALTER agent_id SET STATISTICS 0;

CREATE FUNCTION first_of_month(day date) RETURNS date
    LANGUAGE sql IMMUTABLE AS $$SELECT day - date_part('day', day)::integer + 1$$;

CREATE FUNCTION in_unit(unit text, messages bigint, tokens bigint) RETURNS bigint
    LANGUAGE sql IMMUTABLE AS $$SELECT CASE unit WHEN 'tokens' THEN tokens ELSE messages END$$;

-- Converts a sum of usage to a bigint, which is 0 if no rows were summed. The result is capped, because one SQL
-- statement serves a batch of API calls, and an overflow would fail all of them.
CREATE FUNCTION capped(sum numeric) RETURNS bigint
    LANGUAGE sql IMMUTABLE AS 'SELECT least(coalesce(sum, 0), 9000000000000000000)::bigint';

-- The total messages or tokens (as `unit` says) that a Genie's visitors used in the month that starts on `month`.
CREATE FUNCTION month_total(genie uuid, unit text, month date) RETURNS bigint LANGUAGE plpgsql STABLE AS $$ BEGIN
    RETURN (SELECT capped(sum(in_unit(month_total.unit, spent, tokens))) FROM daily_totals
            WHERE agent_id = genie AND day >= month AND day < first_of_month(month + 31));
END $$;

-- Returns a visitor's usage of a Genie today, in the month that starts on `month`, ever, and in the last 30 days.
-- `keys` are the ids under which that usage is stored. The Genie's id is compared as bytes so that Postgres can't pick
-- an index that starts with `agent_id`, and uses the one that starts with `visitor_key`.
CREATE FUNCTION spent_under(genie uuid, unit text, keys text[], month date) RETURNS bigint[]
    LANGUAGE plpgsql STABLE AS $$ BEGIN
    RETURN (SELECT ARRAY[capped(sum(amount) FILTER (WHERE day = utc_today())),
                         capped(sum(amount) FILTER (WHERE first_of_month(day) = month)),
                         capped(sum(amount)), capped(sum(amount) FILTER (WHERE day > utc_today() - 30))]
            FROM (SELECT day, in_unit(spent_under.unit, spent, tokens) AS amount FROM daily_visitors
                  WHERE visitor_key = ANY (keys) AND uuid_send(agent_id) = uuid_send(genie)) AS daily);
END $$;

-- Parses a `visitor_key`, the text under which a visitor's activity is stored. The key is a user id, an email address
-- or the id of an admission (a record of a share link use). The two columns that don't apply are null.
CREATE FUNCTION decoded_key(key text) RETURNS TABLE (user_id uuid, email text, admission_id bigint)
    LANGUAGE sql STABLE AS $$
    SELECT CASE WHEN key ~ '^[0-9a-f-]{36}$' THEN key::uuid END, CASE WHEN key LIKE '%@%' THEN key END,
           CASE WHEN key ~ '^[0-9]+$' THEN key::bigint END
$$;

-- Finds the person to whom a `visitor_key` (the text under which a visitor's activity is stored) now belongs: a user
-- profile with its email address, an address alone, or an anonymous visitor's admission (record of a share link use).
CREATE FUNCTION person_of_key(key text) RETURNS TABLE (profile uuid, address text, admission bigint)
    LANGUAGE sql STABLE AS $$
    SELECT coalesce(user_id, profile_with(email)), coalesce(email, address_of(user_id)), admission_id
    FROM decoded_key(key) OFFSET 0
$$;

-- Lists a visitor's unexpired sources of access to a Genie, other than owning it. `admission` is the id of the share
-- link use that let the visitor in, which is an anonymous visitor's only source of access. For an identified visitor,
-- that admission may appear twice in the result.
CREATE FUNCTION live_ways(genie uuid, profile uuid, own_address text, admission bigint)
    RETURNS TABLE (kind text, id bigint, grant_id bigint, expires_at timestamptz) LANGUAGE sql STABLE AS $$
    SELECT kind, id, grant_id, expires_at FROM ways_of_person(genie, NULL, profile, own_address) WHERE unexpired(expires_at)
    UNION ALL
    SELECT 'link', id, grant_id, expires_at FROM (SELECT * FROM admissions_in_force WHERE id = admission OFFSET 0) AS own
    WHERE agent_id = genie AND unexpired(expires_at)
$$;

-- Returns the allowance (usage limit and its period) of one source of access to a Genie, or null if none is set. `kind`
-- and `way` are the `kind` and `id` that `live_ways` returns for that source of access.
CREATE FUNCTION allowance_of(genie uuid, profile uuid, kind text, way bigint) RETURNS jsonb
    LANGUAGE plpgsql STABLE AS $$
DECLARE
    given record;
BEGIN
    IF kind = 'user' THEN
        SELECT allowance, allowance_period INTO given FROM agent_users WHERE agent_id = genie AND user_id = profile;
    ELSE
        SELECT allowance, allowance_period INTO given FROM agent_access_grants
        WHERE id = CASE allowance_of.kind WHEN 'link' THEN (SELECT grant_id FROM admissions WHERE id = way) ELSE way END;
    END IF;
    RETURN CASE WHEN given.allowance IS NOT NULL THEN to_jsonb(given) END;
END $$;

-- Returns the allowance (usage limit and its period) of each of a visitor's unexpired sources of access to a Genie. The
-- array holds a null for each source of access that has no allowance.
CREATE FUNCTION allowances_of(genie uuid, profile uuid, own_address text, admission bigint) RETURNS jsonb[]
    LANGUAGE plpgsql STABLE AS $$ BEGIN
    RETURN ARRAY (SELECT allowance_of(genie, profile, kind, id) FROM live_ways(genie, profile, own_address, admission));
END $$;

-- Returns when the user for whom a share link was made last visited the Genie, or null if that user no longer has the
-- link's email `address`. The look-up is by profile id because the `spend` API action records a user's visit only under
-- that id, and not also under their address, which saves a write.
CREATE FUNCTION last_visit_of_addressee(genie uuid, address text, profile uuid) RETURNS timestamptz
    LANGUAGE plpgsql STABLE STRICT AS $$ BEGIN
    RETURN (SELECT (SELECT seen_at FROM last_visits WHERE agent_id = genie AND visitor_key = profile::text)
            FROM profiles WHERE id = profile AND email IS NOT DISTINCT FROM last_visit_of_addressee.address);
END $$;

-- Sets the time of the last visit to now for each pair of a Genie and a `visitor_key`. Where `ids` has a visitor id for
-- the pair, also stores that id, marked as not given to the Genie's owner. A row that another transaction is changing
-- is skipped, unless the id still has to be stored in it. Inserting in sorted order prevents deadlocks.
CREATE FUNCTION note_visits(genies uuid[], keys text[], ids text[]) RETURNS boolean LANGUAGE plpgsql STRICT AS $$ BEGIN
    WITH visit AS MATERIALIZED (
        SELECT genie, key, id,
               (SELECT ctid FROM last_visits WHERE agent_id = genie AND visitor_key = key
                  AND (visit.id IS NULL OR (visitor_id, is_owners_id) IS NOT DISTINCT FROM (visit.id, false))) AS known
        FROM (SELECT unnest(genies) AS genie, unnest(keys) AS key, unnest(ids) AS id) AS visit
    ), updated AS (
        UPDATE last_visits SET seen_at = now(), day = utc_today()
        WHERE ctid = ANY (ARRAY (SELECT ctid FROM last_visits WHERE ctid = ANY (ARRAY (SELECT known FROM visit))
                                 FOR NO KEY UPDATE SKIP LOCKED))
    )
    INSERT INTO last_visits AS stored (agent_id, visitor_key, seen_at, day, visitor_id)
    SELECT DISTINCT genie, key, now(), utc_today(), id FROM visit WHERE known IS NULL ORDER BY 1, 2
    ON CONFLICT (agent_id, visitor_key) DO UPDATE
    SET seen_at = excluded.seen_at, day = excluded.day, visitor_id = coalesce(excluded.visitor_id, stored.visitor_id),
        is_owners_id = stored.is_owners_id AND excluded.visitor_id IS NULL;
    RETURN true;
END $$;

-- Returns the visitor id that was last given to an app for the visitor stored under `key`. Returns null unless
-- `is_owner` matches whether the visitor got that id as the Genie's owner.
CREATE FUNCTION recorded_id(genie uuid, key text, is_owner boolean) RETURNS text LANGUAGE plpgsql STABLE STRICT AS $$ BEGIN
    RETURN (SELECT visitor_id FROM last_visits WHERE agent_id = genie AND visitor_key = key AND is_owners_id = is_owner);
END $$;
