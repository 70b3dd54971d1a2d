// The baselines' SQL, on the service's own tables. Each statement is tailored to its one case, and
// does the whole of an action in one round trip.

const LONGEST = "ORDER BY expires_at DESC NULLS FIRST LIMIT 1";

export const STATEMENTS = {
  key: `SELECT user_id, role, scope FROM api_keys JOIN profiles ON profiles.id = user_id
        WHERE secret_digest = $1`,

  checkUser: `
    SELECT owner_id, is_public, way.* FROM agents AS genie LEFT JOIN LATERAL (
      SELECT * FROM (
        SELECT 'user' AS via, expires_at FROM agent_users WHERE agent_id = genie.id AND user_id = $2
        UNION ALL
        SELECT 'grant', expires_at FROM admissions JOIN agent_access_grants AS link ON link.id = grant_id
        WHERE admissions.user_id = $2 AND admissions.agent_id = genie.id AND admissions.id > admissions_after
      ) AS ways WHERE unexpired(expires_at) ${LONGEST}) AS way ON true
    WHERE genie.id = $1`,

  checkPass: `
    SELECT genie.owner_id, is_public, way.* FROM agents AS genie LEFT JOIN LATERAL (
      SELECT CASE WHEN link.id IS NOT NULL THEN 'grant' WHEN member.user_id IS NOT NULL THEN 'user'
                  ELSE 'owner' END AS via,
             coalesce(link.expires_at, member.expires_at, pass.expires_at) AS expires_at
      FROM passes AS pass
      LEFT JOIN admissions ON admissions.id = admission_id
      LEFT JOIN agent_access_grants AS link ON link.id = grant_id AND admissions.id > admissions_after
      LEFT JOIN agent_users AS member ON (member.agent_id, member.user_id) = (pass.agent_id, pass.user_id)
      WHERE digest = $2 AND coalesce(link.agent_id, pass.agent_id) = genie.id
        AND (pass.owner_id IS NULL OR pass.owner_id = genie.owner_id)) AS way ON unexpired(way.expires_at)
    WHERE genie.id = $1`,

  list: `
    SELECT owner_id, url_name, page.* FROM agents AS genie LEFT JOIN LATERAL (
      SELECT id, max_uses, use_count, expires_at, last_used_at, granted_by, created_at, label, email,
             CASE WHEN unexpired(expires_at) THEN token_sealed END AS token
      FROM agent_access_grants WHERE agent_id = genie.id ORDER BY id DESC LIMIT 21) AS page ON true
    WHERE genie.id = $1`,

  all: `
    SELECT owner_id, page.* FROM agents AS genie LEFT JOIN LATERAL (
      SELECT seq, user_id, granted_by, expires_at, member.created_at, full_name, email, avatar_url
      FROM agent_users AS member JOIN profiles ON profiles.id = user_id
      WHERE agent_id = genie.id ORDER BY seq DESC LIMIT 21) AS page ON true
    WHERE genie.id = $1`,

  redeem: `
    WITH spent AS (
      UPDATE agent_access_grants AS link SET use_count = use_count + 1, last_used_at = clock_timestamp()
      FROM agents AS genie
      WHERE token_digest = $1 AND genie.id = agent_id AND NOT is_public
        AND unexpired(expires_at) AND (max_uses = 0 OR use_count < max_uses)
      RETURNING link.id, agent_id, label, use_count, expires_at, name, url_name, url
    ), admitted AS (
      INSERT INTO admissions (grant_id, agent_id) SELECT id, agent_id FROM spent RETURNING id
    ), issued AS (
      INSERT INTO passes (digest, admission_id) SELECT $2, id FROM admitted
    ), recorded AS (
      INSERT INTO events (agent_id, type, data)
      SELECT agent_id, 'grant.redeemed', jsonb_build_object(
        'before', jsonb_build_object('id', spent.id, 'label', label, 'use_count', use_count - 1),
        'after', jsonb_build_object('id', spent.id, 'label', label, 'use_count', use_count),
        'admission', jsonb_build_object('id', admitted.id, 'user_id', NULL))
      FROM spent, admitted RETURNING id, agent_id, type
    ), announced AS (
      INSERT INTO deliveries (agent_id, kind, webhook_id, event_id)
      SELECT agent_id, recorded.type, hook.id, recorded.id
      FROM recorded JOIN webhooks AS hook USING (agent_id)
      WHERE NOT disabled AND (types IS NULL OR recorded.type = ANY (types))
    )
    SELECT agent_id, name, url_name, url, expires_at FROM spent`,
};

/** The planner settings that the service gives its own connections. */
export const SESSION_OPTIONS = [
  "search_path=genie_access",
  "timezone=UTC",
  "plan_cache_mode=force_generic_plan",
  "enable_seqscan=off",
  "enable_bitmapscan=off",
  "enable_hashjoin=off",
  "enable_mergejoin=off",
  "jit=off",
]
  .map((setting) => `-c ${setting}`)
  .join(" ");
