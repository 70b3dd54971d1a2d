-- Why the guard that started at `started_at` can't enforce a limit in each unit. A gap is null if it can.
ALTER TABLE guarded_apps ADD started_at timestamptz, ADD messages_gap text, ADD tokens_gap text;

-- Why the guard that started last for a Genie can't enforce a limit in `unit`.
CREATE FUNCTION guard_gap(genie uuid, unit text) RETURNS text LANGUAGE plpgsql STABLE AS $$ BEGIN
    RETURN (SELECT CASE guard_gap.unit WHEN 'tokens' THEN tokens_gap ELSE messages_gap END FROM guarded_apps
            WHERE agent_id = genie ORDER BY started_at DESC NULLS LAST LIMIT 1);
END $$;
