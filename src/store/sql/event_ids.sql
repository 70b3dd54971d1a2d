-- Lists up to $5 ids of the events in the range ($3, $4], newest first if $6 is true and otherwise oldest first. They are
-- the events of the Genie $2 if the profile $1 may read them, or, if $2 is null, all that this profile may read.
WITH range AS (
    -- A Genie that was transferred and given back has overlapping ranges, which the grouping joins into one.
    SELECT readable.agent_id, greatest(readable.after_id, $3::bigint) AS after_id,
           least(max(readable.through_id), $4::bigint) AS through_id
    FROM (SELECT * FROM readable_events AS one WHERE one.agent_id = $2::uuid AND manages($1::uuid, one.owner_id)
          UNION ALL
          SELECT * FROM readable_events AS owned WHERE $2 IS NULL AND owned.owner_id = $1) AS readable
    GROUP BY readable.agent_id, readable.after_id
), nearest AS (
    -- Only the $5 Genies whose next event comes first can be on the page, so the others cost one look-up each.
    SELECT range.*, row_number() OVER (ORDER BY CASE WHEN $6 THEN -next.id ELSE next.id END) AS rank
    FROM range, event_ids(range.agent_id, range.after_id, range.through_id, 1, $6::boolean) AS next
    ORDER BY rank LIMIT $5::bigint
), bound AS (
    -- Reading $5 ids of each of those Genies would take quadratic time. The page can't end later than the $5th id of
    -- any sample, and this small one, which takes fewer ids from each later Genie, ends close to where the page does.
    SELECT sample.id FROM nearest, event_ids(nearest.agent_id, nearest.after_id, nearest.through_id, $5 / nearest.rank, $6) AS sample
    WHERE (SELECT count(*) FROM nearest) > 1
    ORDER BY CASE WHEN $6 THEN -sample.id ELSE sample.id END OFFSET $5 - 1 LIMIT 1
)
SELECT page.id FROM nearest LEFT JOIN bound ON true, event_ids(
    nearest.agent_id, greatest(nearest.after_id, CASE WHEN $6 THEN bound.id - 1 END),
    least(nearest.through_id, CASE WHEN NOT $6 THEN bound.id END), $5, $6) AS page
ORDER BY CASE WHEN $6 THEN -page.id ELSE page.id END LIMIT $5
