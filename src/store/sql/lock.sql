-- $1 lists planned changes to who may use a Genie. For each, this locks the affected profiles, email addresses and then
-- the Genie, which it returns. It locks nothing for an API caller who may not manage that Genie. If $2 is true, several
-- API calls share the transaction, so it gets short timeouts.
WITH scope AS MATERIALIZED (
    SELECT place, genie, profiles, emails FROM scopes($1::text::jsonb)
    WHERE NOT $2::boolean OR set_config('lock_timeout', '5ms', true) || set_config('statement_timeout', '1s', true) <> ''
)
SELECT scope.place, genie.*
FROM scope, LATERAL (
    SELECT id, owner_id, name, url_name, is_public, url, created_at, wide_visitor_daily_limit, wide_daily_limit,
           warn_days, description, monthly_limit, unit
    FROM agents WHERE id = scope.genie FOR NO KEY UPDATE) AS genie
WHERE (SELECT lock_people(ARRAY (SELECT unnest(profiles) FROM scope), ARRAY (SELECT unnest(emails) FROM scope)))
