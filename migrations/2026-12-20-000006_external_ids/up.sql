-- The issuer's own id for the person, where that isn't a UUID. `id` is derived from it.
ALTER TABLE profiles ADD external_id text;
