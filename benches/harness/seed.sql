-- This script inserts the dataset that world.js describes. seed.js first fills the tables
-- `sealed_tokens` and `large`, and sets `bench.genies` to the number of standard-sized Genies.

CREATE FUNCTION pg_temp.id(kind integer, number bigint) RETURNS uuid LANGUAGE sql IMMUTABLE AS $$
    SELECT (lpad(to_hex(number * 2654435761 % 4294967296), 8, '0') || '000040008000' || kind::text
            || lpad(to_hex(number), 11, '0'))::uuid
$$;
CREATE FUNCTION pg_temp.digest(prefix text, number bigint, digits integer) RETURNS bytea LANGUAGE sql STABLE AS $$
    SELECT sha256(convert_to(prefix || lpad(to_hex(number), digits, '0'), 'UTF8'))
$$;
CREATE FUNCTION pg_temp.expiry(place bigint) RETURNS timestamptz LANGUAGE sql STABLE AS $$
    SELECT CASE place % 10 WHEN 9 THEN timestamptz '2020-01-01Z' WHEN 0 THEN '2090-01-01Z' END
$$;

CREATE TEMPORARY VIEW size AS SELECT current_setting('bench.genies')::bigint AS genies;
-- This function returns `each_genie` rows for every standard Genie, numbered by `place` within the
-- Genie. The Genies' rows are interleaved, as they would be if they were added over time.
CREATE FUNCTION pg_temp.places(each_genie integer)
RETURNS TABLE (n bigint, genie bigint, place bigint, agent_id uuid, owner_id uuid)
LANGUAGE sql STABLE AS $$
    SELECT n, genie, place, pg_temp.id(1, genie), pg_temp.id(2, genie / 10)
    FROM (SELECT n, (n - 1) % genies AS genie, (n - 1) / genies AS place
          FROM (SELECT genies, generate_series(1, genies * each_genie) AS n FROM size) AS numbers) AS places
$$;
CREATE TEMPORARY VIEW large_places AS
SELECT first + place AS n, first, people, place, agent_id, owner_id FROM large, generate_series(0, people - 1) AS place;

INSERT INTO profiles (id, email, full_name)
SELECT pg_temp.id(2, n), 'owner' || n || '@example.com', 'The owner ' || n FROM size, generate_series(0, genies / 10 + 9) AS n
UNION ALL
SELECT pg_temp.id(3, n), 'person' || n || '@example.com', 'The person ' || n
FROM size, generate_series(0, greatest(genies * 20, (SELECT max(people) FROM large)) - 1) AS n;

INSERT INTO api_keys (user_id, secret_digest, prefix)
SELECT pg_temp.id(2, n), pg_temp.digest('hg_live_', n, 64), 'hg_live_0000' FROM size, generate_series(0, genies / 10 + 9) AS n;

-- Genies get daily limits, too high to reach, so that every `spend` API call has to check them.
-- Each limit is set in both of its columns, as the trigger that copies it is off during seeding.
INSERT INTO agents (id, owner_id, name, url_name, visitor_daily_limit, daily_limit, wide_visitor_daily_limit, wide_daily_limit)
SELECT pg_temp.id(1, n), owner_id, 'Genie ' || n, 'genie-' || n, 1000000000, 2000000000, 1000000000, 2000000000
FROM (SELECT genie, owner_id FROM pg_temp.places(1) UNION ALL SELECT number, owner_id FROM large) AS genies (n);

INSERT INTO agent_users (agent_id, user_id, granted_by, expires_at)
SELECT agent_id, pg_temp.id(3, (genie * 7919 + place * 997) % (genies * 20)), owner_id, pg_temp.expiry(place)
FROM size, pg_temp.places(100)
UNION ALL
SELECT agent_id, pg_temp.id(3, place), owner_id, pg_temp.expiry(place) FROM large_places;

INSERT INTO agent_access_grants (id, agent_id, token_digest, token_sealed, label, use_count, expires_at, last_used_at, granted_by)
SELECT n, agent_id, pg_temp.digest('a', n, 63), sealed, 'Link ' || place, uses, pg_temp.expiry(place), now(), owner_id
FROM (SELECT n, place, agent_id, owner_id, 1 AS uses FROM pg_temp.places(20)
      UNION ALL
      SELECT n, place, agent_id, owner_id, CASE place WHEN 0 THEN people ELSE 0 END FROM large_places
      WHERE place < people / 100) AS links
JOIN sealed_tokens USING (n) ORDER BY n;

-- Half of a standard Genie's share link visitors are signed-in users. Their indexes (`place`) start
-- at 180, so they can't affect the `check` benchmarks, which ask only about indexes below 150.
INSERT INTO admissions (id, grant_id, agent_id, user_id) OVERRIDING SYSTEM VALUE
SELECT n, n, agent_id, CASE WHEN place % 2 = 0 THEN pg_temp.id(3, (genie * 7919 + (180 + place) * 997) % (genies * 20)) END
FROM size, pg_temp.places(20)
UNION ALL
SELECT n, first, agent_id, NULL FROM large_places;

INSERT INTO passes (digest, admission_id) SELECT pg_temp.digest('b', id, 63), id FROM admissions;

-- One in five of each Genie's users has a recorded last visit.
INSERT INTO last_visits (agent_id, visitor_key, seen_at, day)
SELECT agent_id, pg_temp.id(3, (genie * 7919 + place * 5 * 997) % (genies * 20))::text, now(), utc_today()
FROM size, pg_temp.places(20)
UNION ALL
SELECT agent_id, pg_temp.id(3, place)::text, now(), utc_today() FROM large_places WHERE place % 5 = 0;

-- Each signed-in share link visitor has four open holds. No `spend` benchmark is about these
-- visitors, so their counts always equal the sum of their holds. The holds expire far in the future,
-- so that a seed can be kept for later runs.
INSERT INTO holds (agent_id, id, visitor_key, visitor_id, day, unit, amount, expires_at)
SELECT agent_id, pg_temp.id(5, n), visitor,
       left(encode(sha256(convert_to(agent_id || ' profile ' || visitor, 'UTF8')), 'hex'), 32),
       utc_today(), 'messages', 100, '2090-01-01Z'
FROM (SELECT n, agent_id, pg_temp.id(3, (genie * 7919 + (180 + place % 10 * 2) * 997) % (genies * 20))::text AS visitor
      FROM size, pg_temp.places(40)) AS held;

INSERT INTO daily_visitors (agent_id, day, visitor_key, visitor_id, spent)
SELECT agent_id, day, visitor_key, visitor_id, sum(amount) FROM holds GROUP BY 1, 2, 3, 4;

INSERT INTO last_visits (agent_id, visitor_key, seen_at, day, visitor_id)
SELECT agent_id, visitor_key, now(), day, visitor_id FROM daily_visitors;

INSERT INTO daily_totals (agent_id, day, spent, visitors, ran_out)
SELECT agent_id, day, sum(spent), count(*), false FROM daily_visitors GROUP BY 1, 2;

INSERT INTO agent_access_requests (id, agent_id, email)
SELECT pg_temp.id(4, n), agent_id, 'asker' || n || '@example.com' FROM pg_temp.places(20);

INSERT INTO events (agent_id, type, data)
SELECT agent_id, 'grant.created', jsonb_build_object('before', NULL, 'after', jsonb_build_object('id', n))
FROM pg_temp.places(20);

INSERT INTO deliveries (agent_id, kind, recipient, state, finished_at)
SELECT agent_id, 'invitation', 'asker' || n || '@example.com', 'delivered', now() FROM pg_temp.places(20);

SELECT setval('agent_access_grants_id_seq', max(id)), setval('admissions_id_seq', max(id)) FROM admissions;
