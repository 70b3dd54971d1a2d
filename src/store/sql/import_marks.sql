-- Returns those of the hashes $2 that earlier imports to the Genie $1 have stored.
SELECT done.digest FROM unnest($2::bytea[]) AS given (digest), LATERAL (
    SELECT stored.digest FROM imported_rows AS stored WHERE stored.agent_id = $1::uuid AND stored.digest = given.digest OFFSET 0) AS done
