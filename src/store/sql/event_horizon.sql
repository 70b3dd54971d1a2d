-- Returns the id of the newest visible event, the highest id that has been handed out, and the transactions that may still
-- commit an event with a lower id than the first. Drawing an id locks the sequence until the transaction has ended, and
-- the locks are read after this statement's snapshot was taken, so the list lacks no such transaction.
SELECT (SELECT coalesce(max(events.id), 0) FROM events), (SELECT drawn.last_value FROM events_id_seq AS drawn), ARRAY (
    SELECT held.virtualtransaction FROM pg_locks AS held
    WHERE held.relation = 'events_id_seq'::regclass AND held.mode = 'RowExclusiveLock'
      AND held.database = (SELECT here.oid FROM pg_database AS here WHERE here.datname = current_database()))
