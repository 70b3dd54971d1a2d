-- Tries, without waiting, to lock the usage counts of the Genies $1, which also keeps each Genie from being deleted
-- before the new usage is stored. It likewise locks the visitor keys $2 (such as user ids), so that their usage can't
-- be erased or moved. Returns the Genies and the keys that it couldn't lock.
SELECT ARRAY (SELECT genie FROM (SELECT unnest($1::uuid[]) AS genie) AS each
              WHERE NOT pg_try_advisory_xact_lock(tally_lock(genie))),
       ARRAY (SELECT key FROM (SELECT unnest($2::text[]) AS key) AS each
              WHERE NOT pg_try_advisory_xact_lock_shared(visitor_lock(key)))
