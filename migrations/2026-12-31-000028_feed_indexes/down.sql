DROP INDEX grants_by_external_id, deliveries_of_subscribers, deliveries_of_subscribers_by_state,
    deliveries_of_subscribers_failing;
