-- For each of the last $4 days, newest first, this query returns how many visitors a Genie's share links let in, what was
-- spent in the unit $3 or else the Genie's own, and how many visitors spent anything. Idle days have zeros.
SELECT to_char(asked.day, 'YYYY-MM-DD'),
       (SELECT coalesce(sum(admitted), 0)::bigint FROM daily_admissions WHERE agent_id = $1::uuid AND day = asked.day),
       coalesce(in_unit(coalesce($3::text, genie.unit), totals.spent, totals.tokens), 0), coalesce(totals.visitors, 0)
FROM agents AS genie
CROSS JOIN (SELECT utc_today() - ago AS day FROM generate_series(0, $4::integer - 1) AS ago) AS asked
LEFT JOIN LATERAL (SELECT spent, tokens, visitors FROM daily_totals WHERE agent_id = $1 AND day = asked.day OFFSET 0) AS totals
    ON true
WHERE genie.id = $1 AND manages($2::uuid, genie.owner_id)
ORDER BY asked.day DESC
