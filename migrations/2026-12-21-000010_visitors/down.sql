ALTER TABLE admissions DROP email;
ALTER TABLE agent_access_grants DROP require_email, DROP domains, DROP warned;
ALTER TABLE agent_users DROP warned;
ALTER TABLE agents DROP visitor_daily_limit, DROP daily_limit, DROP warn_days;
DROP TABLE email_codes, last_visits, daily_visitors, daily_totals, daily_admissions;
DROP FUNCTION utc_today;
