DROP TABLE quota_uses, agent_access_requests, passes, admissions,
    agent_access_grants, agent_users, agents, api_keys, profiles, sealing_keys;
DROP FUNCTION later, live;
