-- Admits new visitors to a Genie by share links that are unexpired and have uses left. For each, it counts the use and
-- stores an `admissions` row, an access token, an audit event and any Idempotency-Key record. It waits for no lock: if
-- another transaction has locked the link, Genie or a webhook, the visitor gets a row of nulls, so the caller retries.
WITH newcomer AS (
    SELECT * FROM unnest($1::bytea[], $2::uuid[], $3::bytea[], $4::uuid[], $5::uuid[], $6::bytea[],
                         $7::bytea[], $8::bytea[], $9::text[]) WITH ORDINALITY AS newcomer
        (token_digest, genie_id, pass, user_id, actor_id, scope, params, answer_sealed, proved, position)
), held AS (
    -- Locking a share link's row reads its latest `use_count`, so concurrent visitors can't take it past `max_uses`.
    SELECT grants.id, grants.agent_id, grants.token_digest, grants.label, grants.use_count,
           grants.max_uses, grants.expires_at, grants.email, grants.user_id AS bound_to,
           grants.require_email, grants.external_id, genie.name, genie.url_name, genie.url, genie.is_public
    FROM agent_access_grants AS grants, LATERAL (
        SELECT agents.name, agents.url_name, agents.url, agents.is_public
        FROM agents WHERE agents.id = grants.agent_id FOR KEY SHARE SKIP LOCKED) AS genie
    WHERE grants.token_digest = ANY ($1)
      AND NOT EXISTS (
          SELECT webhooks.id FROM webhooks WHERE webhooks.agent_id = grants.agent_id
            AND (SELECT free.id FROM webhooks AS free WHERE free.id = webhooks.id
                 FOR KEY SHARE SKIP LOCKED) IS NULL
          OFFSET 0)
    FOR NO KEY UPDATE OF grants SKIP LOCKED
), queued AS (
    SELECT held.*, newcomer.pass, newcomer.user_id, newcomer.actor_id, newcomer.scope,
           newcomer.params, newcomer.answer_sealed, newcomer.proved, newcomer.position,
           row_number() OVER (PARTITION BY held.id ORDER BY newcomer.position) AS place
    FROM newcomer JOIN held USING (token_digest)
    WHERE NOT held.is_public AND (newcomer.genie_id IS NULL OR newcomer.genie_id = held.agent_id)
      AND (newcomer.proved IS NOT NULL OR NOT held.require_email)
), within_limit AS (
    SELECT * FROM queued WHERE link_state(expires_at, max_uses, use_count + place - 1) = 'open'
), remembered AS (
    -- If an API call's Idempotency-Key is used or in use, no record is inserted, and so its visitor isn't let in below.
    INSERT INTO idempotency_records
        (scope_digest, params_digest, status, answer_sealed, answer_rest, expires_at)
    SELECT keyed.scope, keyed.params, 200, keyed.answer_sealed, jsonb_build_object(
               'genie', jsonb_build_object(
                   'id', keyed.agent_id, 'name', keyed.name, 'url_name', keyed.url_name, 'url', keyed.url),
               'expires_at', keyed.expires_at),
           now() + interval '24 hours'
    FROM within_limit AS keyed
    WHERE keyed.scope IS NOT NULL
      AND (SELECT earlier.status FROM idempotency_records AS earlier
           WHERE earlier.scope_digest = keyed.scope) IS NULL
      AND pg_try_advisory_xact_lock(idempotency_lock(keyed.scope))
    ON CONFLICT DO NOTHING
    RETURNING idempotency_records.answer_sealed
), admitted AS (
    SELECT entering.*, nextval('admissions_id_seq') AS admission_id,
           coalesce(entering.proved, entering.email) AS address,
           -- A signed-out visitor who opens a link made for one person is taken to be that person, unless that person's
           -- account no longer has the email address that the link was sent to, as someone else may now read that mail.
           is_personal(entering.email, entering.bound_to) AND entering.user_id IS NULL
               AND NOT was_left(entering.email, entering.bound_to) AS is_addressee,
           entering.use_count + row_number() OVER (PARTITION BY entering.id ORDER BY entering.position) AS use
    FROM within_limit AS entering
    WHERE entering.scope IS NULL
       OR entering.answer_sealed IN (SELECT remembered.answer_sealed FROM remembered)
), counted AS (
    UPDATE agent_access_grants AS grants SET use_count = total.uses, last_used_at = clock_timestamp()
    FROM (SELECT admitted.id, least(max(admitted.use), 2147483647) AS uses
          FROM admitted GROUP BY admitted.id) AS total
    WHERE grants.id = total.id
), entered AS (
    INSERT INTO admissions (id, grant_id, agent_id, user_id, email, is_addressee) OVERRIDING SYSTEM VALUE
    SELECT admitted.admission_id, admitted.id, admitted.agent_id, admitted.user_id, admitted.proved, admitted.is_addressee
    FROM admitted
), tallied AS (
    INSERT INTO daily_admissions AS daily (agent_id, day, backend_pid, admitted)
    SELECT admitted.agent_id, utc_today(), pg_backend_pid(), count(*) FROM admitted GROUP BY 1
    ON CONFLICT (agent_id, day, backend_pid) DO UPDATE SET admitted = daily.admitted + excluded.admitted
), seen AS (
    -- An anonymous visitor needs no row in `last_visits` yet, as their row in `admissions` has the time of this visit.
    SELECT note_visits(array_agg(admitted.agent_id), array_agg(key), '{}')
    FROM admitted, unnest(visitor_keys(coalesce(admitted.user_id, admitted.bound_to), admitted.address, NULL)) AS key
    WHERE key IS NOT NULL AND (admitted.is_addressee OR num_nonnulls(admitted.user_id, admitted.proved) > 0)
), issued AS (
    INSERT INTO passes (digest, admission_id) SELECT admitted.pass, admitted.admission_id FROM admitted
), recorded AS (
    INSERT INTO events (agent_id, type, actor_id, email, user_id, data)
    SELECT admitted.agent_id, 'grant.redeemed', admitted.actor_id, admitted.address,
           coalesce(admitted.bound_to, CASE WHEN admitted.proved IS NOT NULL THEN admitted.user_id END),
           jsonb_build_object(
        'before', jsonb_strip_nulls(jsonb_build_object(
            'id', admitted.id, 'label', admitted.label, 'use_count', admitted.use - 1, 'external_id', admitted.external_id)),
        'after', jsonb_strip_nulls(jsonb_build_object(
            'id', admitted.id, 'label', admitted.label, 'use_count', admitted.use, 'external_id', admitted.external_id,
            'email', admitted.email)),
        'admission', jsonb_build_object(
            'id', admitted.admission_id, 'user_id', admitted.user_id, 'email', admitted.address))
    FROM admitted
    RETURNING events.id, events.agent_id, events.type
), announced AS (
    INSERT INTO deliveries (agent_id, kind, webhook_id, event_id, subscriber)
    SELECT recorded.agent_id, recorded.type, webhook.id, recorded.id, NULL FROM recorded,
    LATERAL (SELECT id FROM webhooks WHERE agent_id = recorded.agent_id AND subscribes(disabled, types, recorded.type)
             FOR KEY SHARE) AS webhook
    UNION ALL
    SELECT NULL, recorded.type, webhook.id, recorded.id, webhook.subscriber
    FROM recorded, subscribers_to(recorded.agent_id, recorded.type) AS webhook
)
-- The `seen` subquery, which records visit times, is read here because Postgres skips a WITH SELECT that nothing reads.
SELECT admitted.position, admitted.agent_id, admitted.name, admitted.url_name, admitted.url,
       admitted.expires_at
FROM admitted WHERE (TABLE seen) IS NOT FALSE
UNION ALL
SELECT busy.position, NULL, NULL, NULL, NULL, NULL
FROM newcomer AS busy
WHERE CASE WHEN busy.token_digest IN (SELECT held.token_digest FROM held) THEN false
           ELSE (SELECT (SELECT true FROM agents WHERE agents.id = grants.agent_id)
                 FROM agent_access_grants AS grants WHERE grants.token_digest = busy.token_digest) END
