-- Allowances, monthly limits, holds, and counts in messages or tokens.

-- A limit of 0 is none. `has_allowances` says that one of the Genie's links or users has ever had an allowance, so that
-- other Genies can skip looking for one.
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

-- Both columns are null where there is no allowance.
ALTER TABLE agent_access_grants ADD allowance bigint, ADD allowance_period text;
ALTER TABLE agent_users ADD allowance bigint, ADD allowance_period text;

-- `spent` counts messages. Tokens have their own column, so that one unit's counts are never read as the other's.
ALTER TABLE daily_totals ADD tokens bigint NOT NULL DEFAULT 0;
ALTER TABLE daily_visitors ADD tokens bigint NOT NULL DEFAULT 0;

-- A hold is an amount that was counted in advance, and that can be corrected once to what was really used.
CREATE TABLE holds (
    agent_id uuid NOT NULL,
    id uuid NOT NULL,
    -- These three say whose count the amount went to. They are null for a stranger to a public Genie.
    visitor_key text COLLATE "C",
    visitor_id text COLLATE "C",
    admission_id bigint,
    day date NOT NULL,
    -- The unit is null if nothing was counted, because the visitor is the Genie's owner.
    unit text,
    amount bigint NOT NULL,
    settled bigint,
    expires_at timestamptz NOT NULL DEFAULT now() + interval '24 hours',
    PRIMARY KEY (agent_id, id)
);
CREATE INDEX ON holds (visitor_key) WHERE visitor_key IS NOT NULL;
CREATE INDEX ON holds (expires_at);

-- A visitor's id is a hash, so only `visitor_id` leads from it back to the person. It shares the row of their last visit,
-- as `spend` writes that anyway. `seen_at` and `day` are null if there is an id but no visit in the last year.
ALTER TABLE last_visits
    ADD visitor_id text COLLATE "C",
    -- Whoever opens a link in the owner's name has the owner's id too. This says that the owner was the last to get it.
    ADD is_owners_id boolean NOT NULL DEFAULT false,
    ALTER seen_at DROP NOT NULL,
    ALTER day DROP NOT NULL;

-- The limits whose `limit.reached` event has been recorded. `visitor_key` is empty for a limit of the whole Genie.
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

-- Turns a sum into a count, which is 0 for no rows. A count stops at a maximum, as an overflow would fail the statement
-- for every API call that shares it.
CREATE FUNCTION capped(sum numeric) RETURNS bigint
    LANGUAGE sql IMMUTABLE AS 'SELECT least(coalesce(sum, 0), 9000000000000000000)::bigint';

-- What all visitors of a Genie have spent in the calendar month that starts on `month`.
CREATE FUNCTION month_total(genie uuid, unit text, month date) RETURNS bigint LANGUAGE plpgsql STABLE AS $$ BEGIN
    RETURN (SELECT capped(sum(in_unit(month_total.unit, spent, tokens))) FROM daily_totals
            WHERE agent_id = genie AND day >= month AND day < first_of_month(month + 31));
END $$;

-- What was spent on a Genie under a visitor's `keys`: today, in the month that starts on `month`, ever, and in the last
-- 30 days. Comparing the Genie's id as bytes leaves only the index that starts with the visitor to choose from.
CREATE FUNCTION spent_under(genie uuid, unit text, keys text[], month date) RETURNS bigint[]
    LANGUAGE plpgsql STABLE AS $$ BEGIN
    RETURN (SELECT ARRAY[capped(sum(amount) FILTER (WHERE day = utc_today())),
                         capped(sum(amount) FILTER (WHERE first_of_month(day) = month)),
                         capped(sum(amount)), capped(sum(amount) FILTER (WHERE day > utc_today() - 30))]
            FROM (SELECT day, in_unit(spent_under.unit, spent, tokens) AS amount FROM daily_visitors
                  WHERE visitor_key = ANY (keys) AND uuid_send(agent_id) = uuid_send(genie)) AS daily);
END $$;

-- Says which one of a user id, an email address and an admission's id a `visitor_key` is.
CREATE FUNCTION decoded_key(key text) RETURNS TABLE (user_id uuid, email text, admission_id bigint)
    LANGUAGE sql STABLE AS $$
    SELECT CASE WHEN key ~ '^[0-9a-f-]{36}$' THEN key::uuid END, CASE WHEN key LIKE '%@%' THEN key END,
           CASE WHEN key ~ '^[0-9]+$' THEN key::bigint END
$$;

-- The person whom a `visitor_key` stands for now: a profile with its address, an address alone, or an admission.
CREATE FUNCTION person_of_key(key text) RETURNS TABLE (profile uuid, address text, admission bigint)
    LANGUAGE sql STABLE AS $$
    SELECT coalesce(user_id, profile_with(email)), coalesce(email, address_of(user_id)), admission_id
    FROM decoded_key(key) OFFSET 0
$$;

-- A visitor's unexpired sources of access to a Genie, other than owning it. `admission` is the one that they came by,
-- which is all that an anonymous visitor has. It may be listed twice.
CREATE FUNCTION live_ways(genie uuid, profile uuid, own_address text, admission bigint)
    RETURNS TABLE (kind text, id bigint, grant_id bigint, expires_at timestamptz) LANGUAGE sql STABLE AS $$
    SELECT kind, id, grant_id, expires_at FROM ways_of_person(genie, NULL, profile, own_address) WHERE unexpired(expires_at)
    UNION ALL
    SELECT 'link', id, grant_id, expires_at FROM (SELECT * FROM admissions_in_force WHERE id = admission OFFSET 0) AS own
    WHERE agent_id = genie AND unexpired(expires_at)
$$;

-- The allowance of the source of access that has this `kind` and `way` id, or null if it has none.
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

-- The allowance of each of a visitor's unexpired sources of access, with a null for each that has none.
CREATE FUNCTION allowances_of(genie uuid, profile uuid, own_address text, admission bigint) RETURNS jsonb[]
    LANGUAGE plpgsql STABLE AS $$ BEGIN
    RETURN ARRAY (SELECT allowance_of(genie, profile, kind, id) FROM live_ways(genie, profile, own_address, admission));
END $$;

-- When the user to whom a personal link is tied last visited, if they still have the link's address. Their spending is
-- noted only under their profile's key, which saves each `spend` a write.
CREATE FUNCTION last_visit_of_addressee(genie uuid, address text, profile uuid) RETURNS timestamptz
    LANGUAGE plpgsql STABLE STRICT AS $$ BEGIN
    RETURN (SELECT (SELECT seen_at FROM last_visits WHERE agent_id = genie AND visitor_key = profile::text)
            FROM profiles WHERE id = profile AND email IS NOT DISTINCT FROM last_visit_of_addressee.address);
END $$;

-- Sets the time of the last visit to now for each pair of a Genie and a visitor's key, and records the guest's id where
-- `ids` has one. A row that another transaction is changing is skipped, unless it lacks that id. Inserting in sorted
-- order prevents deadlocks.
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

-- The id that was last given out for the visitor with this `key`, or null unless that was in the role that `is_owner` says.
CREATE FUNCTION recorded_id(genie uuid, key text, is_owner boolean) RETURNS text LANGUAGE plpgsql STABLE STRICT AS $$ BEGIN
    RETURN (SELECT visitor_id FROM last_visits WHERE agent_id = genie AND visitor_key = key AND is_owners_id = is_owner);
END $$;
