-- Tries, without waiting, to lock the counts of the Genies $1, which also keeps each from being deleted before the new
-- usage is stored, and to keep the visitors' keys $2 from being erased or moved. Returns those of each that are busy.
SELECT ARRAY (SELECT genie FROM (SELECT unnest($1::uuid[]) AS genie) AS each
              WHERE NOT pg_try_advisory_xact_lock(tally_lock(genie))),
       ARRAY (SELECT key FROM (SELECT unnest($2::text[]) AS key) AS each
              WHERE NOT pg_try_advisory_xact_lock_shared(visitor_lock(key)))
