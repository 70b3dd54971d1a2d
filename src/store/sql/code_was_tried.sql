-- Returns whether a `sign-in` call has tried the code whose digest is $1. The call deletes the code's row. If the call is
-- then refused and rolled back, the row stays, but Postgres leaves the deleting transaction's id in its `xmax`.
SELECT NOT EXISTS (SELECT FROM sign_in_codes WHERE digest = $1 AND xmax = '0')
