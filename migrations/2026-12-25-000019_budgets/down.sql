DROP FUNCTION recorded_id, note_visits, last_visit_of_addressee, allowances_of, allowance_of, live_ways, person_of_key, decoded_key, spent_under, month_total, capped,
    in_unit, first_of_month;
DROP TABLE limits_reached, holds;
DELETE FROM last_visits WHERE seen_at IS NULL;
ALTER TABLE last_visits DROP visitor_id, DROP is_owners_id, ALTER seen_at SET NOT NULL, ALTER day SET NOT NULL;
ALTER TABLE daily_visitors DROP tokens;
ALTER TABLE daily_totals DROP tokens;
ALTER TABLE agent_users DROP allowance, DROP allowance_period;
ALTER TABLE agent_access_grants DROP allowance, DROP allowance_period;
DROP TRIGGER sync_daily_limits ON agents;
DROP FUNCTION sync_daily_limits;
ALTER TABLE agents DROP unit, DROP wide_visitor_daily_limit, DROP wide_daily_limit, DROP monthly_limit, DROP has_allowances;
