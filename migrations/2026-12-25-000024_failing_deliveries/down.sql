DROP INDEX deliveries_to_prune, deliveries_failing;
DROP FUNCTION is_failing;
