DROP FUNCTION guard_gap;
ALTER TABLE guarded_apps DROP started_at, DROP messages_gap, DROP tokens_gap;
