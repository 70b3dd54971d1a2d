-- For each visitor about to be charged, returns their Genie's limits and counts, whether the visitor still exists, their
-- allowances, and what was spent under each of their keys (user id, email address, id in `admissions`). Each element of
-- $2 holds one visitor's keys, joined by newlines. Counts beyond today's are read only if a limit may need them.
SELECT charge.position, genie.is_public, genie.unit, genie.wide_visitor_daily_limit, genie.wide_daily_limit,
       genie.monthly_limit, charge.today,
       coalesce((SELECT in_unit(genie.unit, spent, tokens) FROM daily_totals WHERE agent_id = genie.id AND day = charge.today), 0),
       CASE WHEN genie.monthly_limit > 0 THEN month_total(genie.id, genie.unit, first_of_month(charge.today)) ELSE 0 END,
       visitor.does_exist, other.key, visitor.own_address,
       CASE WHEN genie.has_allowances THEN
           allowances_of(genie.id, charge.profile, coalesce(charge.address, visitor.own_address), charge.admission) END,
       ARRAY (SELECT ROW((SELECT in_unit(genie.unit, spent, tokens) FROM daily_visitors
                          WHERE visitor_key = each.key AND uuid_send(agent_id) = uuid_send(genie.id) AND day = charge.today),
                         CASE WHEN genie.has_allowances
                              THEN spent_under(genie.id, genie.unit, ARRAY[each.key], first_of_month(charge.today)) END)
              FROM (SELECT unnest(array_remove(charge.keys || other.key, NULL)) AS key) AS each)
FROM (SELECT generate_subscripts($1::uuid[], 1) AS position, unnest($1) AS genie,
             string_to_array(unnest($2::text[]), E'\n') AS keys, unnest($3::uuid[]) AS profile,
             unnest($4::text[]) AS address, unnest($5::bigint[]) AS admission, (SELECT utc_today()) AS today) AS charge
JOIN agents AS genie ON genie.id = charge.genie
CROSS JOIN visitor_exists(charge.profile, charge.admission) AS visitor
-- `other.key` is a further key under which the visitor may have usage. A visitor known only by email address may have
-- signed up since, and spent under their user id. One known only by user id may have spent under their email address.
CROSS JOIN LATERAL (SELECT CASE WHEN charge.profile IS NULL THEN profile_with(charge.address)::text
                                WHEN charge.address IS NULL THEN visitor.own_address END AS key) AS other
