-- Lists what each visitor spent on a Genie in the month that starts on $4 (or else this month), for the first $6
-- visitor keys after the cursor $5. Only the first $6 such keys of each day need reading, so a page costs the same
-- however many visitors there are. A user's id and email address are two keys of one visitor. The total is listed under
-- the user id if anything was spent under that key, or else under the address, and the other key gets 0.
SELECT page.key, page.visitor_id, person.profile, person.address, person.admission,
       CASE WHEN counted.own = 0 OR (page.key = person.address AND counted.other > 0) THEN 0
            ELSE capped(counted.own::numeric + counted.other) END,
       last_visit(genie.id, known.keys)
FROM (SELECT id, coalesce($3::text, unit) AS unit, coalesce($4::date, first_of_month(utc_today())) AS month
      FROM agents WHERE id = $1::uuid AND manages($2::uuid, owner_id) OFFSET 0) AS genie,
LATERAL (SELECT daily.visitor_key AS key, min(daily.visitor_id) AS visitor_id
         FROM generate_series(0, first_of_month(genie.month + 31) - genie.month - 1) AS later, LATERAL (
             SELECT visitor_key, visitor_id FROM daily_visitors
             WHERE agent_id = genie.id AND day = genie.month + later AND visitor_key > $5::text
             ORDER BY visitor_key LIMIT $6::bigint) AS daily
         GROUP BY 1 ORDER BY 1 LIMIT $6) AS page,
person_of_key(page.key) AS person,
LATERAL (SELECT visitor_keys(person.profile, person.address, person.admission)) AS known (keys),
LATERAL (SELECT (spent_under(genie.id, genie.unit, ARRAY[page.key], genie.month))[2] AS own,
                (spent_under(genie.id, genie.unit, array_remove(known.keys, page.key), genie.month))[2] AS other
         OFFSET 0) AS counted
ORDER BY page.key
