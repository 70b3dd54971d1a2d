DROP TABLE idempotency_records;
ALTER TABLE profiles DROP COLUMN claims_issued_at;
