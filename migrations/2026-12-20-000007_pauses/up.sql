-- Has its one row while a fault of the sending account keeps all mail waiting.
CREATE TABLE mail_pause (
    id boolean PRIMARY KEY DEFAULT true CHECK (id),
    cause text NOT NULL,
    since timestamptz NOT NULL,
    next_attempt_at timestamptz NOT NULL
);

-- The receiver has asked for no calls until then.
ALTER TABLE webhooks ADD paused_until timestamptz;
