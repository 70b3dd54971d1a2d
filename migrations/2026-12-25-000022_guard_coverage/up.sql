-- The guard is the reverse proxy that protects a Genie's app, and `started_at` is when it last started. `messages_gap`
-- and `tokens_gap` explain why it can't enforce a usage limit in messages or in tokens. Each is null if it can.
ALTER TABLE guarded_apps ADD started_at timestamptz, ADD messages_gap text, ADD tokens_gap text;

-- Returns the reason why a Genie's most recently started guard (the reverse proxy that protects its app) can't enforce
-- a usage limit in `unit`, which is 'messages' or 'tokens'. Returns null if no such reason is stored.
CREATE FUNCTION guard_gap(genie uuid, unit text) RETURNS text LANGUAGE plpgsql STABLE AS $$ BEGIN
    RETURN (SELECT CASE guard_gap.unit WHEN 'tokens' THEN tokens_gap ELSE messages_gap END FROM guarded_apps
            WHERE agent_id = genie ORDER BY started_at DESC NULLS LAST LIMIT 1);
END $$;
