ALTER TABLE profiles DROP external_id;
