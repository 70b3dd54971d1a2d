DROP INDEX deliveries_failing;
DROP FUNCTION is_failing;
