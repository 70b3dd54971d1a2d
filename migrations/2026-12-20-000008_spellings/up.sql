-- Addresses that may be stored in another spelling than the one that is now compared. SQL can't
-- decode Punycode, so the service works this list off when it starts.
CREATE TABLE addresses_to_respell (
    email text COLLATE "C" PRIMARY KEY
);
INSERT INTO addresses_to_respell (email)
SELECT DISTINCT stored.email FROM (
    SELECT profiles.email FROM profiles
    UNION ALL SELECT former_addresses.email FROM former_addresses
    UNION ALL SELECT agent_access_grants.email FROM agent_access_grants
    UNION ALL SELECT agent_access_requests.email FROM agent_access_requests
    UNION ALL SELECT events.email FROM events
    UNION ALL SELECT deliveries.recipient FROM deliveries
    UNION ALL SELECT deliveries.about FROM deliveries
) AS stored
WHERE stored.email ~ '[^ -~]|xn--|\.$';

-- Where two grants turned out to be for one address, one took the other over. The other's token
-- stands for the token that the first had then, and so stops working when that does.
CREATE TABLE token_aliases (
    alias_digest bytea PRIMARY KEY,
    token_digest bytea NOT NULL
);
