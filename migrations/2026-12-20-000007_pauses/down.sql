ALTER TABLE webhooks DROP paused_until;
DROP TABLE mail_pause;
