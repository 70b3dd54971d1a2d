-- For each API call in a batch, reads a page of the users added directly to a Genie, if the caller may manage it.
SELECT asked.position, page.*
FROM unnest($1::uuid[], $2::uuid[], $3::bigint[], $4::bigint[]) WITH ORDINALITY AS asked (genie, manager, before, most, position),
LATERAL (
    SELECT member.seq, member.agent_id, member.user_id, member.granted_by, member.expires_at, member.created_at,
           member.allowance, member.allowance_period, profile.id, profile.external_id, profile.full_name, profile.email, profile.avatar_url,
           (SELECT seen_at FROM last_visits WHERE agent_id = asked.genie AND visitor_key = member.user_id::text)
    FROM agent_users AS member JOIN profiles AS profile ON profile.id = member.user_id
    WHERE member.agent_id = asked.genie AND member.seq < asked.before
      AND (SELECT manages(asked.manager, owner_id) FROM agents WHERE id = asked.genie)
    ORDER BY member.seq DESC LIMIT asked.most) AS page
