DROP TABLE token_aliases, addresses_to_respell;
