CREATE INDEX ON agent_users (agent_id, seq) INCLUDE (user_id, granted_by, expires_at, created_at);
CREATE INDEX ON daily_visitors (visitor_key);
CREATE INDEX ON daily_visitors ((day + 90));
CREATE INDEX ON daily_totals ((day + 90));
