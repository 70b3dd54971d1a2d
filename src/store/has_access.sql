-- Whether the address of a listed request has a live personal link or admission, or a profile with a
-- way in. It is shown to the owner, and no verdict depends on it.
EXISTS (
    SELECT FROM (SELECT agent_access_requests.agent_id, agent_access_requests.email,
                        (SELECT profiles.id FROM profiles
                         WHERE profiles.email = agent_access_requests.email) AS user_id
                 OFFSET 0) AS asker,
    LATERAL (
        SELECT grants.expires_at FROM agent_access_grants AS grants
        WHERE grants.email = asker.email AND grants.agent_id = asker.agent_id AND grants.user_id IS NULL
        UNION ALL
        SELECT agent_users.expires_at FROM agent_users
        WHERE agent_users.agent_id = asker.agent_id AND agent_users.user_id = asker.user_id
        UNION ALL
        SELECT grants.expires_at FROM (
            SELECT admissions.id, admissions.grant_id FROM admissions
            WHERE admissions.user_id = asker.user_id AND admissions.agent_id = asker.agent_id
            UNION ALL
            SELECT admissions.id, admissions.grant_id FROM admissions
            WHERE admissions.email = asker.email AND admissions.agent_id = asker.agent_id
        ) AS admitted
        JOIN agent_access_grants AS grants ON grants.id = admitted.grant_id
        WHERE admitted.id > grants.admissions_after
        UNION ALL
        SELECT NULL FROM agents
        WHERE asker.user_id IS NOT NULL AND agents.id = asker.agent_id AND agents.owner_id = asker.user_id
    ) AS way
    WHERE unexpired(way.expires_at))
