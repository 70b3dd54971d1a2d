-- Finds the webhooks that have a queued HTTP call due, longest waiting first, each with its owner. The query
-- hops along the index from one webhook to the next, so the number of queued calls doesn't affect its cost.
WITH RECURSIVE head AS (
    (SELECT webhook_id, next_attempt_at FROM deliveries
     WHERE state = 'pending' AND webhook_id IS NOT NULL ORDER BY 1, 2 LIMIT 1)
    UNION ALL
    SELECT next.* FROM head, LATERAL (
        SELECT webhook_id, next_attempt_at FROM deliveries
        WHERE state = 'pending' AND webhook_id > head.webhook_id ORDER BY 1, 2 LIMIT 1) AS next
)
SELECT head.webhook_id, webhook.owner FROM head, LATERAL (
    SELECT coalesce(webhooks.subscriber, (SELECT agents.owner_id::text FROM agents WHERE agents.id = webhooks.agent_id)) AS owner
    FROM webhooks WHERE webhooks.id = head.webhook_id AND (webhooks.paused_until > now()) IS NOT TRUE OFFSET 0) AS webhook
WHERE head.next_attempt_at <= now() ORDER BY head.next_attempt_at
