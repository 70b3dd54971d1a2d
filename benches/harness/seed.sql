-- Builds the world of world.js. seed.js has put the encrypted tokens in `sealed_tokens`.
-- The setting `bench.genies` is the number of Genies.

CREATE FUNCTION bench_id(kind integer, number bigint) RETURNS uuid LANGUAGE sql IMMUTABLE AS $$
    SELECT (lpad(to_hex(number * 2654435761 % 4294967296), 8, '0') || '000040008000' || kind::text
            || lpad(to_hex(number), 11, '0'))::uuid
$$;
CREATE FUNCTION bench_digest(prefix text, number bigint, digits integer) RETURNS bytea LANGUAGE sql STABLE AS $$
    SELECT sha256(convert_to(prefix || lpad(to_hex(number), digits, '0'), 'UTF8'))
$$;

CREATE TEMPORARY VIEW size AS SELECT current_setting('bench.genies')::bigint AS genies;
-- Each Genie's places, interleaved with those of the others.
CREATE FUNCTION pg_temp.places(each_genie integer)
RETURNS TABLE (n bigint, genie bigint, place bigint, agent_id uuid, owner_id uuid, expires_at timestamptz)
LANGUAGE sql STABLE AS $$
    SELECT n, genie, place, bench_id(1, genie), bench_id(2, genie / 10),
           CASE place % 10 WHEN 9 THEN timestamptz '2020-01-01Z' WHEN 0 THEN '2090-01-01Z' END
    FROM (SELECT n, (n - 1) % genies AS genie, (n - 1) / genies AS place
          FROM (SELECT genies, generate_series(1, genies * each_genie) AS n FROM size) AS numbers) AS places
$$;

INSERT INTO profiles (id, email, full_name)
SELECT bench_id(2, n), 'owner' || n || '@example.com', 'Owner ' || n FROM size, generate_series(0, genies / 10 + 1) AS n
UNION ALL
SELECT bench_id(3, n), 'person' || n || '@example.com', 'Person ' || n FROM size, generate_series(0, genies * 20 - 1) AS n;

INSERT INTO api_keys (user_id, secret_digest, prefix)
SELECT bench_id(2, n), bench_digest('hg_live_', n, 64), 'hg_live_0000' FROM size, generate_series(0, genies / 10 + 1) AS n;

-- Three more Genies follow the usual ones, with 25,000, 50,000 and 100,000 people.
INSERT INTO agents (id, owner_id, name, url_name)
SELECT bench_id(1, n), bench_id(2, n / 10), 'Genie ' || n, 'genie-' || n FROM size, generate_series(0, genies + 2) AS n;

INSERT INTO agent_users (agent_id, user_id, granted_by, expires_at)
SELECT agent_id, bench_id(3, (genie * 7919 + place * 997) % (genies * 20)), owner_id, expires_at
FROM size, pg_temp.places(100);

INSERT INTO agent_users (agent_id, user_id, granted_by)
SELECT bench_id(1, genies + large), bench_id(3, n), bench_id(2, genies / 10)
FROM size, generate_series(0, 2) AS large, generate_series(1, 25000 << large) AS n;

INSERT INTO agent_access_grants (id, agent_id, token_digest, token_sealed, label, use_count, expires_at, last_used_at, granted_by)
OVERRIDING SYSTEM VALUE
SELECT n, agent_id, bench_digest('a', n, 63), sealed, 'Link ' || place, 1, expires_at, now(), owner_id
FROM pg_temp.places(20) JOIN sealed_tokens USING (n) ORDER BY n;

-- Half of those who came in were signed in. They are at places 180 and up, where no check looks.
INSERT INTO admissions (id, grant_id, agent_id, user_id) OVERRIDING SYSTEM VALUE
SELECT n, n, agent_id, CASE WHEN place % 2 = 0 THEN bench_id(3, (genie * 7919 + (180 + place) * 997) % (genies * 20)) END
FROM size, pg_temp.places(20);

INSERT INTO passes (digest, admission_id) SELECT bench_digest('b', n, 63), n FROM pg_temp.places(20);

INSERT INTO agent_access_requests (agent_id, email) SELECT agent_id, 'asker' || n || '@example.com' FROM pg_temp.places(20);

INSERT INTO events (agent_id, type, data)
SELECT agent_id, 'grant.created', jsonb_build_object('before', NULL, 'after', jsonb_build_object('id', n))
FROM pg_temp.places(20);

INSERT INTO deliveries (agent_id, kind, recipient, state, finished_at)
SELECT agent_id, 'invitation', 'asker' || n || '@example.com', 'delivered', now() FROM pg_temp.places(20);

SELECT setval('agent_access_grants_id_seq', genies * 20), setval('admissions_id_seq', genies * 20) FROM size;
