-- Removes the personal data from the next $2 events of the deleted Genie $1, and returns an empty row for each of them.
WITH batch AS (
    SELECT former.through_id, next.id
    FROM former_genies AS former,
         event_ids(former.agent_id, greatest(former.after_id, former.scrubbed_through), former.through_id, $2::integer, false) AS next
    WHERE former.agent_id = $1::uuid AND former.is_deleted
), scrubbed AS (
    UPDATE events SET email = NULL, user_id = NULL, data = without_personal_data(events.data)
    WHERE events.id = ANY (ARRAY (SELECT batch.id FROM batch))
), advanced AS (
    UPDATE former_genies SET scrubbed_through = (SELECT max(batch.id) FROM batch WHERE batch.through_id = former_genies.through_id)
    WHERE former_genies.through_id = ANY (ARRAY (SELECT batch.through_id FROM batch))
)
SELECT FROM batch
