-- For each API call in a batch, reads a page of a Genie's share links, if the API caller may manage that Genie.
SELECT asked.position, page.*
FROM unnest($1::uuid[], $2::uuid[], $3::bigint[], $4::bigint[]) WITH ORDINALITY AS asked (genie, manager, before, most, position),
LATERAL (
    SELECT id AS seq, id, agent_id, token_digest, token_sealed, label, max_uses, use_count, expires_at, last_used_at,
           granted_by, email, user_id, created_at, admissions_after, require_email, domains, warned, allowance, allowance_period,
           external_id, unexpired(expires_at), CASE WHEN email IS NOT NULL THEN greatest(
               (SELECT seen_at FROM last_visits WHERE agent_id = asked.genie AND visitor_key = link.email),
               last_visit_of_addressee(asked.genie, link.email, link.user_id)) END
    FROM agent_access_grants AS link
    WHERE agent_id = asked.genie AND id < asked.before
      AND (SELECT manages(asked.manager, owner_id) FROM agents WHERE id = asked.genie)
    ORDER BY link.id DESC LIMIT asked.most) AS page
