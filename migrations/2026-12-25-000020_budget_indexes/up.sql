-- This migration reads whole tables, so it is kept apart from the migrations whose locks block access checks. The next
-- one drops the indexes that these replace.

-- This index includes every column needed to list a page of a Genie's users, so that Postgres needn't fetch their rows,
-- which are scattered all over the table.
CREATE INDEX agent_users_by_age ON agent_users (agent_id, seq)
    INCLUDE (user_id, granted_by, expires_at, created_at, allowance, allowance_period);

CREATE INDEX daily_visitors_by_visitor ON daily_visitors (visitor_key, uuid_send(agent_id), day);

CREATE INDEX last_visits_by_id ON last_visits (visitor_id) WHERE visitor_id IS NOT NULL;

-- These indexes find the daily usage rows that are due for merging: after 90 days, a day's usage is added to the row
-- for the first day of its month, and only that row is kept.
CREATE INDEX daily_visitors_to_merge ON daily_visitors ((day + 90)) WHERE day <> first_of_month(day);
CREATE INDEX daily_totals_to_merge ON daily_totals ((day + 90)) WHERE day <> first_of_month(day);
