DROP TABLE sessions, sign_in_codes;
