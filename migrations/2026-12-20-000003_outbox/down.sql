DROP TABLE deliveries, webhooks, events;
