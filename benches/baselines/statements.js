// The baseline servers run this SQL on genie-access's own tables. Each statement does a whole API
// call, including the credential look-up, but handles only the case that the benchmark measures.

/** @typedef {{name: string, text: string}} Statement */

/** The baselines use the same Postgres settings as genie-access, so the comparison is fair. */
export const SESSION_SETTINGS = {
  search_path: "genie_access",
  timezone: "UTC",
  plan_cache_mode: "force_generic_plan",
  enable_seqscan: "off",
  enable_bitmapscan: "off",
  enable_hashjoin: "off",
  enable_mergejoin: "off",
  jit: "off",
};

const CALLERS = {
  key: `SELECT user_id AS caller_id FROM api_keys JOIN profiles ON profiles.id = user_id
        WHERE secret_digest = $1`,
  jwt: "SELECT id AS caller_id FROM profiles WHERE id = $1 AND erased_at IS NULL",
  service: "SELECT NULL::uuid AS caller_id WHERE $1::text = ''",
};

/**
 * Builds a variant of a statement for each kind of credential. The credential is parameter `$1`.
 * @param {string} name
 * @param {string} rest The SQL that follows the `WITH` clause named `caller`.
 */
function forCallers(name, rest) {
  const statement = (/** @type {keyof typeof CALLERS} */ kind) => ({
    name: `${name}-${kind}`,
    text: `WITH caller AS (${CALLERS[kind]}) ${rest}`,
  });
  return { key: statement("key"), jwt: statement("jwt"), service: statement("service") };
}

/**
 * Builds a statement that runs the subquery `rows` for the Genie whose id is `$2`. It returns no
 * row if the credential is unknown, and a null `owner_id` if the Genie is unknown.
 * @param {string} name
 * @param {string} rows
 */
const readStatement = (name, rows) =>
  forCallers(
    name,
    `SELECT caller_id, owner_id, is_public, url_name, found.* FROM caller
     LEFT JOIN agents AS genie ON genie.id = $2 LEFT JOIN LATERAL (${rows}) AS found ON true`,
  );

const PROFILE_ACCESS = `
  SELECT * FROM (
    SELECT 'user' AS via, expires_at FROM agent_users WHERE agent_id = genie.id AND user_id = $3
    UNION ALL
    SELECT 'grant', expires_at FROM admissions JOIN agent_access_grants AS link ON link.id = grant_id
    WHERE admissions.user_id = $3 AND admissions.agent_id = genie.id AND admissions.id > admissions_after
  ) AS ways WHERE unexpired(expires_at) ORDER BY expires_at DESC NULLS FIRST LIMIT 1`;

/** @param {string} key */
const lastVisit = (key) =>
  `CASE WHEN ${key} IS NOT NULL
   THEN (SELECT seen_at FROM last_visits WHERE agent_id = genie.id AND visitor_key = ${key}::text) END AS last_seen_at`;

/** This `WITH` clause queues a webhook delivery for each event in the clause named `recorded`. */
const QUEUE_WEBHOOKS = `announced AS (
  INSERT INTO deliveries (agent_id, kind, webhook_id, event_id)
  SELECT agent_id, recorded.type, hook.id, recorded.id
  FROM recorded JOIN webhooks AS hook USING (agent_id)
  WHERE NOT disabled AND (types IS NULL OR recorded.type = ANY (types)))`;

const LINK_COLUMNS = `id, agent_id, max_uses, use_count, expires_at, last_used_at, granted_by,
  created_at, label, require_email, domains, email`;

export const CHECK_PROFILE = readStatement("check-profile", PROFILE_ACCESS);

export const CHECK_PASS = readStatement(
  "check-pass",
  `SELECT CASE WHEN link.id IS NOT NULL THEN 'grant' WHEN member.user_id IS NOT NULL THEN 'user'
               ELSE 'owner' END AS via,
          coalesce(link.expires_at, member.expires_at, pass.expires_at) AS expires_at
   FROM passes AS pass
   LEFT JOIN admissions ON admissions.id = admission_id
   LEFT JOIN agent_access_grants AS link ON link.id = grant_id AND admissions.id > admissions_after
   LEFT JOIN agent_users AS member ON (member.agent_id, member.user_id) = (pass.agent_id, pass.user_id)
   WHERE digest = $3 AND coalesce(link.agent_id, pass.agent_id) = genie.id
     AND (pass.owner_id IS NULL OR pass.owner_id = genie.owner_id)
     AND unexpired(coalesce(link.expires_at, member.expires_at, pass.expires_at))`,
);

export const LIST = readStatement(
  "list",
  `SELECT id, max_uses, use_count, expires_at, last_used_at, granted_by, created_at, label,
          require_email, domains, email, allowance, allowance_period, ${lastVisit("link.email")},
          CASE WHEN unexpired(expires_at) THEN token_sealed END AS token
   FROM agent_access_grants AS link WHERE agent_id = genie.id ORDER BY id DESC LIMIT 21`,
);

export const ALL = readStatement(
  "all",
  `SELECT seq, user_id, granted_by, expires_at, member.created_at, external_id, full_name, email,
          avatar_url, allowance, allowance_period, ${lastVisit("member.user_id")}
   FROM agent_users AS member JOIN profiles ON profiles.id = user_id
   WHERE agent_id = genie.id ORDER BY seq DESC LIMIT 21`,
);

/**
 * This statement exchanges a share link's token for a visitor's access token. Reusing an
 * idempotency key makes it fail, where a complete service would replay the first response.
 */
export const REDEEM = {
  name: "redeem",
  text: `
    WITH spent AS (
      UPDATE agent_access_grants AS link SET use_count = use_count + 1, last_used_at = clock_timestamp()
      FROM agents AS genie
      WHERE token_digest = $1 AND genie.id = agent_id AND NOT is_public AND NOT require_email
        AND unexpired(expires_at) AND (max_uses = 0 OR use_count < max_uses)
      RETURNING link.id, agent_id, label, use_count, expires_at, name, url_name, url
    ), remembered AS (
      INSERT INTO idempotency_records
        (scope_digest, params_digest, status, answer_sealed, answer_rest, expires_at)
      SELECT $3, $1, 200, $4, jsonb_build_object('expires_at', expires_at, 'genie',
               jsonb_build_object('id', agent_id, 'name', name, 'url_name', url_name, 'url', url)),
             now() + interval '24 hours'
      FROM spent
    ), admitted AS (
      INSERT INTO admissions (grant_id, agent_id) SELECT id, agent_id FROM spent RETURNING id
    ), issued AS (
      INSERT INTO passes (digest, admission_id) SELECT $2, id FROM admitted
    ), tallied AS (
      INSERT INTO daily_admissions AS daily SELECT agent_id, utc_today(), pg_backend_pid(), 1 FROM spent
      ON CONFLICT (agent_id, day, backend_pid) DO UPDATE SET admitted = daily.admitted + 1
    ), recorded AS (
      INSERT INTO events (agent_id, type, data)
      SELECT agent_id, 'grant.redeemed', jsonb_build_object(
        'before', jsonb_build_object('id', spent.id, 'label', label, 'use_count', use_count - 1),
        'after', jsonb_build_object('id', spent.id, 'label', label, 'use_count', use_count),
        'admission', jsonb_build_object('id', admitted.id, 'user_id', NULL, 'email', NULL))
      FROM spent, admitted RETURNING id, agent_id, type
    ), ${QUEUE_WEBHOOKS}
    SELECT agent_id, name, url_name, url, expires_at FROM spent`,
};

/**
 * This statement counts one message against the visitor's and the Genie's daily limits. As a
 * shortcut, the visitor's count goes up even when the Genie's limit refuses the message.
 */
export const SPEND = forCallers(
  "spend",
  `, visit AS (
     SELECT genie.id, visitor_daily_limit, daily_limit, way.*, (SELECT email FROM profiles WHERE id = $3)
     FROM caller JOIN agents AS genie ON genie.id = $2 AND owner_id = caller_id
     LEFT JOIN LATERAL (${PROFILE_ACCESS}) AS way ON true
   ), own AS (
     INSERT INTO daily_visitors AS daily SELECT id, utc_today(), $3::text, $4, 1 FROM visit WHERE via IS NOT NULL
     ON CONFLICT (agent_id, day, visitor_key) DO UPDATE SET spent = daily.spent + 1
     WHERE daily.spent < (SELECT visitor_daily_limit FROM visit)
     RETURNING agent_id, spent
   ), seen AS (
     INSERT INTO last_visits SELECT agent_id, key, now(), utc_today()
     FROM own, visit, unnest(ARRAY[$3::text, email]) AS key WHERE key IS NOT NULL
     ON CONFLICT (agent_id, visitor_key) DO UPDATE SET seen_at = excluded.seen_at, day = excluded.day
   ), total AS (
     INSERT INTO daily_totals AS daily SELECT agent_id, utc_today(), 1, (spent = 1)::integer, false FROM own
     ON CONFLICT (agent_id, day) DO UPDATE SET spent = daily.spent + 1, visitors = daily.visitors + excluded.visitors
     WHERE daily.spent < (SELECT daily_limit FROM visit)
     RETURNING spent
   )
   SELECT via, expires_at, total.spent IS NOT NULL AS allowed,
          least(visitor_daily_limit - own.spent, daily_limit - total.spent)::integer AS remaining
   FROM visit LEFT JOIN own ON true LEFT JOIN total ON true`,
);

/**
 * This statement replaces a hold's amount with what was used, in the visitor's and the Genie's
 * counts for the hold's day. As shortcuts, it refuses a repeat, and looks at no limit.
 */
export const SETTLE = forCallers(
  "settle",
  `, hold AS (
     UPDATE holds SET settled = $4 FROM caller JOIN agents AS genie ON genie.id = $2 AND owner_id = caller_id
     WHERE agent_id = $2 AND holds.id = $3 AND settled IS NULL AND holds.unit = 'messages' AND expires_at > now()
     RETURNING day, visitor_key, settled - amount AS change
   ), own AS (
     UPDATE daily_visitors AS daily SET spent = spent + change FROM hold
     WHERE (agent_id, daily.day, daily.visitor_key) = ($2, hold.day, hold.visitor_key)
     RETURNING hold.day, change
   )
   UPDATE daily_totals AS daily SET spent = spent + change FROM own
   WHERE (agent_id, daily.day) = ($2, own.day) RETURNING true AS settled`,
);

export const CREATE = forCallers(
  "create",
  `, genie AS (
     SELECT id, owner_id, url_name FROM caller JOIN agents ON id = $2 AND owner_id = caller_id
   ), link AS (
     INSERT INTO agent_access_grants (agent_id, token_digest, token_sealed, label, granted_by)
     SELECT id, $3, $4, $5, owner_id FROM genie RETURNING ${LINK_COLUMNS}
   ), recorded AS (
     INSERT INTO events (agent_id, type, actor_id, data)
     SELECT agent_id, 'grant.created', granted_by, jsonb_build_object('before', NULL, 'after', link)
     FROM link RETURNING id, agent_id, type
   ), ${QUEUE_WEBHOOKS}
   SELECT link.*, url_name FROM link, genie`,
);

/**
 * This statement approves a request for access to a Genie, assuming that the requester has no
 * account or invitation yet. It queues the approval email without rendering its text.
 */
export const RESOLVE = forCallers(
  "resolve",
  `, request AS (
     UPDATE agent_access_requests AS request SET solution = 'approved', resolved_at = now()
     FROM caller, agents AS genie
     WHERE request.id = $2 AND solution IS NULL AND genie.id = agent_id AND owner_id = caller_id
       AND (SELECT id FROM profiles WHERE email = request.email) IS NULL
       AND (SELECT coalesce(sum(amount), 0) FROM quota_uses
            WHERE subject = caller_id AND quota = 'invitations' AND expires_at > now()) < 10000
     RETURNING request.*, owner_id
   ), added AS (
     UPDATE quota_uses SET amount = amount + 1 WHERE id = (
       SELECT recent.id FROM request, quota_uses AS recent
       WHERE subject = owner_id AND quota = 'invitations' AND expires_at > now() + interval '23 hours' LIMIT 1)
     RETURNING id
   ), counted AS (
     INSERT INTO quota_uses (quota, subject, amount, expires_at)
     SELECT 'invitations', owner_id, 1, now() + interval '1 day' FROM request WHERE NOT EXISTS (TABLE added)
   ), link AS (
     INSERT INTO agent_access_grants (agent_id, token_digest, token_sealed, label, granted_by, email)
     SELECT agent_id, $3, $4, $5, owner_id, email FROM request RETURNING ${LINK_COLUMNS}
   ), mailed AS (
     INSERT INTO deliveries (agent_id, kind, recipient, content_sealed)
     SELECT agent_id, 'approval', email, $4 FROM link
   ), recorded AS (
     INSERT INTO events (agent_id, type, actor_id, email, data)
     SELECT agent_id, 'grant.created', granted_by, email, jsonb_build_object('before', NULL, 'after', link)
     FROM link
     UNION ALL
     SELECT agent_id, 'request.approved', owner_id, email, jsonb_build_object(
       'before', to_jsonb(request) || '{"solution":null,"resolved_at":null}', 'after', request)
     FROM request RETURNING id, agent_id, type
   ), ${QUEUE_WEBHOOKS}
   SELECT id FROM request`,
);
