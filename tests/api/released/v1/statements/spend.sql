-- Spends a use for each newcomer whose link is open, and writes their admission, pass and event.
-- `open` holds the links' locks and their latest counts, which is what keeps a limit exact. It
-- takes them in the order of their ids, so that two of these statements can't deadlock.
WITH open AS (
    SELECT link.id, link.agent_id, token_digest, label, use_count, max_uses, expires_at,
           name, url_name, url
    FROM agent_access_grants AS link JOIN agents AS genie ON genie.id = link.agent_id
    WHERE token_digest = ANY ($1) AND NOT is_public
      AND live(expires_at) AND (max_uses = 0 OR use_count < max_uses)
    ORDER BY link.id
    FOR NO KEY UPDATE OF link
), admitted AS (
    SELECT *, nextval('admissions_id_seq') AS admission_id
    FROM (SELECT open.*, pass, user_id, actor_id, position,
                 use_count + row_number() OVER (PARTITION BY open.id ORDER BY position) AS use
          FROM unnest($1, $2, $3, $4, $5) WITH ORDINALITY
              AS newcomer (token_digest, genie_id, pass, user_id, actor_id, position)
          JOIN open USING (token_digest)
          WHERE genie_id IS NULL OR genie_id = agent_id) AS queue
    WHERE max_uses = 0 OR use <= max_uses
), counted AS (
    UPDATE agent_access_grants AS link SET use_count = total.uses, last_used_at = clock_timestamp()
    FROM (SELECT id, least(max(use), 2147483647) AS uses FROM admitted GROUP BY id) AS total
    WHERE link.id = total.id
), entered AS (
    INSERT INTO admissions (id, grant_id, agent_id, user_id) OVERRIDING SYSTEM VALUE
    SELECT admission_id, id, agent_id, user_id FROM admitted
), issued AS (
    INSERT INTO passes (digest, admission_id) SELECT pass, admission_id FROM admitted
), recorded AS (
    INSERT INTO events (agent_id, type, actor_id, data)
    SELECT agent_id, 'grant.redeemed', actor_id, jsonb_build_object(
        'before', jsonb_build_object('id', id, 'label', label, 'use_count', use - 1),
        'after', jsonb_build_object('id', id, 'label', label, 'use_count', use),
        'admission', jsonb_build_object('id', admission_id, 'user_id', user_id))
    FROM admitted
    RETURNING id, agent_id, type
), announced AS (
    INSERT INTO deliveries (agent_id, kind, webhook_id, event_id)
    SELECT agent_id, recorded.type, hook.id, recorded.id
    FROM recorded JOIN webhooks AS hook USING (agent_id)
    WHERE NOT hook.disabled AND (hook.types IS NULL OR recorded.type = ANY (hook.types))
    ORDER BY recorded.id
)
SELECT position, agent_id AS id, name, url_name, url, expires_at FROM admitted
