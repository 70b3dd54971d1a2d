CREATE SCHEMA genie_access;
CREATE FUNCTION genie_access.later(a timestamp with time zone, b timestamp with time zone) RETURNS timestamp with time zone
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    AS $$SELECT CASE WHEN a IS NOT NULL AND b IS NOT NULL THEN greatest(a, b) END$$;
CREATE FUNCTION genie_access.live(expires_at timestamp with time zone) RETURNS boolean
    LANGUAGE sql STABLE PARALLEL SAFE
    AS $$SELECT expires_at IS NULL OR expires_at > statement_timestamp()$$;
CREATE TABLE genie_access.__diesel_schema_migrations (
    version character varying(50) NOT NULL,
    run_on timestamp without time zone DEFAULT CURRENT_TIMESTAMP NOT NULL
);
CREATE TABLE genie_access.admissions (
    id bigint NOT NULL,
    grant_id bigint NOT NULL,
    agent_id uuid NOT NULL,
    user_id uuid,
    created_at timestamp with time zone DEFAULT clock_timestamp() NOT NULL
);
ALTER TABLE genie_access.admissions ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME genie_access.admissions_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE genie_access.agent_access_grants (
    id bigint NOT NULL,
    agent_id uuid NOT NULL,
    token_digest bytea NOT NULL,
    token_sealed bytea NOT NULL,
    label text NOT NULL,
    max_uses integer DEFAULT 0 NOT NULL,
    use_count integer DEFAULT 0 NOT NULL,
    expires_at timestamp with time zone,
    last_used_at timestamp with time zone,
    granted_by uuid NOT NULL,
    email text COLLATE pg_catalog."C",
    user_id uuid,
    created_at timestamp with time zone DEFAULT clock_timestamp() NOT NULL,
    CONSTRAINT agent_access_grants_email_check CHECK ((email = lower(email))),
    CONSTRAINT agent_access_grants_max_uses_check CHECK ((max_uses >= 0)),
    CONSTRAINT agent_access_grants_use_count_check CHECK ((use_count >= 0)),
    CONSTRAINT only_personal_grants_bind CHECK (((user_id IS NULL) OR (email IS NOT NULL)))
)
WITH (fillfactor='90');
ALTER TABLE genie_access.agent_access_grants ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME genie_access.agent_access_grants_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE genie_access.agent_access_requests (
    id uuid DEFAULT gen_random_uuid() NOT NULL,
    seq bigint NOT NULL,
    agent_id uuid NOT NULL,
    email text NOT NULL COLLATE pg_catalog."C",
    message text,
    solution text,
    resolved_at timestamp with time zone,
    created_at timestamp with time zone DEFAULT clock_timestamp() NOT NULL,
    CONSTRAINT agent_access_requests_email_check CHECK ((email = lower(email))),
    CONSTRAINT agent_access_requests_solution_check CHECK ((solution = ANY (ARRAY['approved'::text, 'denied'::text]))),
    CONSTRAINT resolved_with_a_solution CHECK (((solution IS NULL) = (resolved_at IS NULL)))
);
ALTER TABLE genie_access.agent_access_requests ALTER COLUMN seq ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME genie_access.agent_access_requests_seq_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE genie_access.agent_users (
    agent_id uuid NOT NULL,
    user_id uuid NOT NULL,
    seq bigint NOT NULL,
    granted_by uuid NOT NULL,
    expires_at timestamp with time zone,
    created_at timestamp with time zone DEFAULT clock_timestamp() NOT NULL
);
ALTER TABLE genie_access.agent_users ALTER COLUMN seq ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME genie_access.agent_users_seq_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE genie_access.agents (
    id uuid NOT NULL,
    seq bigint NOT NULL,
    owner_id uuid NOT NULL,
    name text NOT NULL,
    url_name text NOT NULL COLLATE pg_catalog."C",
    is_public boolean DEFAULT false NOT NULL,
    url text,
    created_at timestamp with time zone DEFAULT clock_timestamp() NOT NULL
);
ALTER TABLE genie_access.agents ALTER COLUMN seq ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME genie_access.agents_seq_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE genie_access.api_keys (
    id uuid DEFAULT gen_random_uuid() NOT NULL,
    seq bigint NOT NULL,
    user_id uuid NOT NULL,
    digest bytea NOT NULL,
    prefix text NOT NULL,
    name text,
    scope text DEFAULT 'full'::text NOT NULL,
    created_at timestamp with time zone DEFAULT clock_timestamp() NOT NULL,
    CONSTRAINT api_keys_scope_check CHECK ((scope = ANY (ARRAY['full'::text, 'check'::text])))
);
ALTER TABLE genie_access.api_keys ALTER COLUMN seq ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME genie_access.api_keys_seq_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE genie_access.deliveries (
    id bigint NOT NULL,
    message_id uuid DEFAULT gen_random_uuid() NOT NULL,
    agent_id uuid,
    kind text NOT NULL,
    recipient text COLLATE pg_catalog."C",
    about text COLLATE pg_catalog."C",
    content_sealed bytea,
    turn integer DEFAULT 0 NOT NULL,
    webhook_id uuid,
    event_id bigint,
    state text DEFAULT 'pending'::text NOT NULL,
    attempts integer DEFAULT 0 NOT NULL,
    next_attempt_at timestamp with time zone DEFAULT statement_timestamp() NOT NULL,
    leased_until timestamp with time zone DEFAULT '-infinity'::timestamp with time zone NOT NULL,
    last_error text,
    created_at timestamp with time zone DEFAULT clock_timestamp() NOT NULL,
    finished_at timestamp with time zone,
    CONSTRAINT deliveries_state_check CHECK ((state = ANY (ARRAY['pending'::text, 'delivered'::text, 'failed'::text]))),
    CONSTRAINT finished_when_not_pending CHECK (((state = 'pending'::text) = (finished_at IS NULL))),
    CONSTRAINT mail_or_webhook CHECK (((num_nonnulls(recipient, webhook_id) = 1) AND ((webhook_id IS NULL) = (event_id IS NULL))))
);
ALTER TABLE genie_access.deliveries ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME genie_access.deliveries_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE genie_access.events (
    id bigint NOT NULL,
    agent_id uuid NOT NULL,
    type text NOT NULL,
    actor_id uuid,
    data jsonb NOT NULL,
    email text COLLATE pg_catalog."C",
    user_id uuid,
    created_at timestamp with time zone DEFAULT clock_timestamp() NOT NULL
);
ALTER TABLE genie_access.events ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME genie_access.events_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE genie_access.idempotency_records (
    scope_digest bytea NOT NULL,
    params_digest bytea NOT NULL,
    status integer NOT NULL,
    answer_sealed bytea NOT NULL,
    expires_at timestamp with time zone NOT NULL
);
CREATE TABLE genie_access.passes (
    digest bytea NOT NULL,
    admission_id bigint,
    agent_id uuid,
    user_id uuid,
    owner_id uuid,
    expires_at timestamp with time zone,
    CONSTRAINT one_genie CHECK ((num_nonnulls(admission_id, agent_id) = 1)),
    CONSTRAINT one_issuer CHECK ((num_nonnulls(admission_id, user_id, owner_id) = 1)),
    CONSTRAINT only_owner_passes_expire CHECK (((owner_id IS NULL) = (expires_at IS NULL)))
);
CREATE TABLE genie_access.profiles (
    id uuid NOT NULL,
    email text COLLATE pg_catalog."C",
    full_name text,
    avatar_url text,
    role text DEFAULT 'standard_user'::text NOT NULL,
    created_at timestamp with time zone DEFAULT clock_timestamp() NOT NULL,
    deleted_at timestamp with time zone,
    claims_issued_at bigint,
    CONSTRAINT deleted_profiles_are_bare CHECK (((deleted_at IS NULL) OR (num_nonnulls(email, full_name, avatar_url) = 0))),
    CONSTRAINT profiles_email_check CHECK ((email = lower(email)))
);
CREATE TABLE genie_access.quota_uses (
    id bigint NOT NULL,
    quota text NOT NULL,
    subject uuid NOT NULL,
    amount integer NOT NULL,
    expires_at timestamp with time zone NOT NULL,
    CONSTRAINT quota_uses_amount_check CHECK ((amount > 0))
);
ALTER TABLE genie_access.quota_uses ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME genie_access.quota_uses_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE genie_access.sealing_keys (
    fingerprint bytea NOT NULL
);
CREATE TABLE genie_access.sessions (
    digest bytea NOT NULL,
    user_id uuid NOT NULL,
    expires_at timestamp with time zone NOT NULL
);
CREATE TABLE genie_access.sign_in_codes (
    digest bytea NOT NULL,
    user_id uuid NOT NULL,
    email_digest bytea NOT NULL,
    expires_at timestamp with time zone NOT NULL
);
CREATE TABLE genie_access.webhooks (
    id uuid DEFAULT gen_random_uuid() NOT NULL,
    seq bigint NOT NULL,
    agent_id uuid NOT NULL,
    url text NOT NULL,
    types text[],
    secret_sealed bytea NOT NULL,
    disabled boolean DEFAULT false NOT NULL
);
ALTER TABLE genie_access.webhooks ALTER COLUMN seq ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME genie_access.webhooks_seq_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
INSERT INTO genie_access.__diesel_schema_migrations VALUES
	('20261220000001', '2026-12-20 07:06:02.995475'),
	('20261220000002', '2026-12-20 07:06:03.221398'),
	('20261220000003', '2026-12-20 07:06:03.241914'),
	('20261220000004', '2026-12-20 07:06:03.340432');
INSERT INTO genie_access.admissions OVERRIDING SYSTEM VALUE VALUES
	(1, 1, 'b2726647-d904-463b-a3a2-ad3e1fbf0339', NULL, '2026-12-20 07:06:04.126055+00'),
	(2, 2, '34c481dc-a8b9-4bb2-ac90-41c17ab4b53d', NULL, '2026-12-20 07:06:04.17396+00'),
	(5, 4, '4ebe3be7-7333-4c7a-a80e-74176249b737', NULL, '2026-12-20 07:06:04.353946+00'),
	(6, 4, '4ebe3be7-7333-4c7a-a80e-74176249b737', '69260daa-aa80-4ab9-97aa-3508ae6a78bf', '2026-12-20 07:06:04.366408+00'),
	(8, 5, '4ebe3be7-7333-4c7a-a80e-74176249b737', '4fa76458-46f3-4b66-8eac-1fa12d02833f', '2026-12-20 07:06:04.424137+00'),
	(9, 6, '4ebe3be7-7333-4c7a-a80e-74176249b737', NULL, '2026-12-20 07:06:04.451353+00'),
	(10, 7, '4ebe3be7-7333-4c7a-a80e-74176249b737', NULL, '2026-12-20 07:06:04.482475+00'),
	(12, 9, '4ebe3be7-7333-4c7a-a80e-74176249b737', NULL, '2026-12-20 07:06:05.811112+00'),
	(13, 10, '4ebe3be7-7333-4c7a-a80e-74176249b737', NULL, '2026-12-20 07:06:05.865586+00'),
	(15, 12, '4ebe3be7-7333-4c7a-a80e-74176249b737', NULL, '2026-12-20 07:06:05.95943+00'),
	(17, 15, '4ebe3be7-7333-4c7a-a80e-74176249b737', NULL, '2026-12-20 07:06:06.254479+00');
INSERT INTO genie_access.agent_access_grants OVERRIDING SYSTEM VALUE VALUES
	(1, 'b2726647-d904-463b-a3a2-ad3e1fbf0339', '\xa8d2fa25cd44e664fe9da927b7285d5b70e1b674a7f5c909740291995e0ddd77', '\x01af28171a6224f3a661ec678706493cc5e88913e1dabb23e2af1135bd13d73eed8323c2a1fecc4684f2541b2e719097618d7c3dfcb363f0b0f98d9b234fa1b811c2393a8068dbc0352e0e5bda9339a922dc6873ef73485db658fbc78908778ad7ee75f667', '454e5d', 0, 1, NULL, '2026-12-20 07:06:04.126278+00', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', NULL, NULL, '2026-12-20 07:06:04.111035+00'),
	(2, '34c481dc-a8b9-4bb2-ac90-41c17ab4b53d', '\x7e45db797132552aa76e08da77d857a452aa327a7ee5e092da6c55540c77354c', '\x01af28171a6224f3a61d28f2e834e3afc341d3beb9056894fcc657d2473618c76fefc2ab0e1893b08d4e72254820ddfecec910b47c1e86b6b1a558bc09a28bce152a3aa99d4d9b7bfef36ae751fbcc446fe415ac3f63f2c7b7cb94f4b53c6370f5a4630390', '118550', 0, 1, NULL, '2026-12-20 07:06:04.174028+00', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', NULL, NULL, '2026-12-20 07:06:04.165684+00'),
	(10, '4ebe3be7-7333-4c7a-a80e-74176249b737', '\x42dc0fe7b91825a3b6790fbe2a4db0c20ef5cb32ffb5b820e4cf622c206d4669', '\x01af28171a6224f3a6dcf05fe69fdaba97e95b6c87358032b6d11f283535e2682a8e83bcc3de4f9378001e7fd3a970c30791278d043100248178cc6b59700597c6d8205f69d5647e28da0b52808bb338de031f6f1ffd2a3d2b54f54e705d0dc75db057ce15', '29ddc1', 0, 1, '2001-01-01 00:00:00+00', '2026-12-20 07:06:05.865671+00', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', 'lapsed@example.com', 'b72ab786-c31c-47d1-aea9-c20bd85de8de', '2026-12-20 07:06:05.840042+00'),
	(4, '4ebe3be7-7333-4c7a-a80e-74176249b737', '\x668e0de5b7a7a0f04a17e6bb6ce5786045fe37ca590d538659017211a83fc033', '\x01af28171a6224f3a63d35d62975ea933e00f5ad2cd0cb3a61b50271d7b8cd49b01a8c03cda845a99238a9deafeaf0ba3e39f1994a8909614dcc3e24295335c42d095167e43340d03f088a989406f814868822b6441f91aba00a85d509d8d9027e0bf30ed2', 'Café; ''launch''', 0, 4, NULL, '2026-12-20 07:06:04.395831+00', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', NULL, NULL, '2026-12-20 07:06:04.30275+00'),
	(5, '4ebe3be7-7333-4c7a-a80e-74176249b737', '\xc3836e2653e04d31916eb5fd41ab090420f690aee3d83b5dafafabd1bbd70cbd', '\x01af28171a6224f3a6f2568e9b882e1f1693e2d9a98c1eb46e3e98ac78422419424a4b4fcc58bae577efe72c7155b886acf9c12474d2a3c7e942e038ae82c7723b3f2e605aa7347d9c0b7b29af6cab5a7e74a38c0312cd3ac9847e96de7c6982c7f236a63b', 'a258f2', 2, 1, '2091-01-01 00:00:00+00', '2026-12-20 07:06:04.424182+00', '75c46240-9ae1-4853-964c-bcfe5cf74050', NULL, NULL, '2026-12-20 07:06:04.411535+00'),
	(6, '4ebe3be7-7333-4c7a-a80e-74176249b737', '\x79afba4ac13849385e1e31e283fbcd6303da29f1ed477d2006083fd36a0fff61', '\x01af28171a6224f3a602316e3f4d4475edbc6314fea66ee077909b4c7099cc82663128a76aaac2e681221c1ba02b445eba8c2580989b0f311a58429eebc6d2781fdc074670cbd1f2f994fe13a6f07b7708c9e7a94b8e98347105bca588994f66f499abe795', '27ef17', 1, 1, NULL, '2026-12-20 07:06:04.451395+00', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', NULL, NULL, '2026-12-20 07:06:04.438564+00'),
	(11, '4ebe3be7-7333-4c7a-a80e-74176249b737', '\x12397e81013c3eac92adb94b499550e238557998b1f43c2b8b159e1a92eeecc7', '\x01af28171a6224f3a657145c7a4427f3eb0484b736fbd419251c47d011ddaaf6b41e27dced12db83c75d862e499ad4d8531636e3dfbceee6a41a1d887fa90b4cfb4dc1caa012779ce18b77071baa44037f4fb6c472b1a5f3c11236a7bb34b95d74c90ad15f', '86a481', 0, 1, NULL, '2026-12-20 07:06:05.91158+00', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', 'renewed@example.com', 'ac41d624-f98c-4dc1-8f4b-4426df2a89f9', '2026-12-20 07:06:05.890629+00'),
	(7, '4ebe3be7-7333-4c7a-a80e-74176249b737', '\x0e84d7f6cd9cdf3d410f1e2b1a2f730ef055165a10b101ca9c9c71f1dc945a0d', '\x01af28171a6224f3a661773fcb4645782332a52a8455e7d64f8d4e4fd787f20a2bf041e272b43cea580ce762da75e9a8fc6a279d195a8f61c093c73c0de92ff5e899002b9a052671873e5f7be92aaf70af5deaa179629ff79ea577eec95bf91d3ec9fe0144', '4b0ddd', 0, 1, '2001-01-01 00:00:00+00', '2026-12-20 07:06:04.482522+00', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', NULL, NULL, '2026-12-20 07:06:04.468488+00'),
	(9, '4ebe3be7-7333-4c7a-a80e-74176249b737', '\xfa0fb3bb114eb2c705c99063e770174b23d8892d9b63dd186e938e7c7aaee97f', '\x01af28171a6224f3a6eb1e03a794237a2a8b03871ce42fa6df0ee1b783225fa8078102a27f6142075279d90713782176d6569125d3d2428a7e83a69c4ccc51c6dbcc9a5d6f4248b437ce0dd08876cf017bfae3ee3d489a5b10ed81a9b8972005ac624cb349', 'b70a1a', 0, 1, '2091-01-01 00:00:00+00', '2026-12-20 07:06:05.811216+00', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', 'bound@example.com', '01a632c1-8929-466d-8436-aec70651d7a5', '2026-12-20 07:06:05.782235+00'),
	(16, '4ebe3be7-7333-4c7a-a80e-74176249b737', '\xf3a90bd7653c864998581fdfd888ea0a6acd76dfb5e8cf84f00632ebf19c9412', '\x01af28171a6224f3a67c5274e3d5742520eea7708154acc728a00f27209ae8b3ecc81e4ec395c7faa7420db85e65b018d13d7cac55e84d652b68e00ed4493795eb4995964f9029d900d1622bf9751e6fa2aa8bb0eef859cacc1ae5450da6d3ebc7159651df', 'eddc98', 0, 0, '2001-01-01 00:00:00+00', NULL, 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', 'unbound-lapsed@example.com', NULL, '2026-12-20 07:06:06.270315+00'),
	(20, '4ebe3be7-7333-4c7a-a80e-74176249b737', '\x18050ac4286fe56bc2ff21fbae47f443782d287663a847328f02c03b324ba007', '\x01af28171a6224f3a6f732f95c2b928b6f881053d57f23e74bd74c24fb41c3c56360cdb1fa0a69aa8110aa9a505d27c438829353f4477827b762feed2bcf97b26bb7692f23cde963f5a90d0e982a07b3990fed7abab882dcd32dcf74ff563f10054e91ed02', '9233ca', 0, 0, NULL, NULL, 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', NULL, NULL, '2026-12-20 07:06:06.493608+00'),
	(12, '4ebe3be7-7333-4c7a-a80e-74176249b737', '\x7742770154024c8c77f3c0a7f4d088fde52469b8943c6e65122cf9a7a38b93a9', '\x01af28171a6224f3a6b7622cb6a2652d40409be528a84a7d9f246991201d54e0cfae0f2eeff9aace1ba2b2dc2b4074ec32543158d64e9ae2cfc5f328acc1b59c44eca6e2b5bebc9f8954d5830d8e53be10448bfcfa29166bf31948c54be54907a0c5e53df1', '520433', 0, 1, '2091-01-01 00:00:00+00', '2026-12-20 07:06:05.959477+00', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', 'moved@example.com', '43caade5-eb07-4f29-bc9e-aebfa0640337', '2026-12-20 07:06:05.928937+00'),
	(15, '4ebe3be7-7333-4c7a-a80e-74176249b737', '\xbc73d94ed3a047742622af13865149891957e5e5582f0858bb3ffb765441b3e0', '\x01af28171a6224f3a6c3a9751d5d939ce03c089c70151f9c9b994986f062bb8a62cb6490d2f292c594b1d439014dd331172d78df92ad4756245372c1ad03654c601a2cd04228695a6657bfcf3fd1d950489eeb6d025411f71aa873146b05f4b843c9a036b7', '4698eb', 0, 1, NULL, '2026-12-20 07:06:06.254538+00', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', 'unbound@example.com', NULL, '2026-12-20 07:06:06.231865+00'),
	(17, '4ebe3be7-7333-4c7a-a80e-74176249b737', '\x64eefdbf542eea9ed6fc61207b53fc519b66b8a03562cf9029a369219554b140', '\x01af28171a6224f3a685c406df9bdea0a37779d82524ea2685baa9afa68e66a0b3c68a4c772fba21ec6a34a276dbd8ff6098039f57c84fef16118827302f977855b2d7317b75df855ca2a59aa80bb80bb9c17c2c30a515ef97e6775a9a0c4a40525ed88f72', '0c33a2', 0, 0, NULL, NULL, 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', 'approved@example.com', NULL, '2026-12-20 07:06:06.32394+00'),
	(18, '4ebe3be7-7333-4c7a-a80e-74176249b737', '\x245d799eff36a8dcd56e0dc6331204e68cf7347bc3129883763143c29455fa29', '\x01af28171a6224f3a67b95501307b5158bd9cf1e55d7ec20fea6e672327bce0638778d9b1340904965cf003f748261088fa87effdb6be1b4ba21894fbe42900a02d7aeaaf2e45cc53ac078f50581e534b771856500434b6920aabb2b0af4fe5a8cefac29dd', '4fabf2', 0, 0, NULL, NULL, 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', 'queued@example.com', NULL, '2026-12-20 07:06:06.395474+00'),
	(19, '4ebe3be7-7333-4c7a-a80e-74176249b737', '\xf8f2892c963c495bcd183cc4e90297c94f70c39cf8ce98de8680e16bae44ae73', '\x01af28171a6224f3a65b8dd52b12052748309e11389ace9e7b15d1c423119b1539e45792d99592660e021869f2c42ac07299216010ab69bfb080fd4c84889537342875a3ef0649a70ed0025278a773ea2d36f81a165f50b1ec37a03d3a56c2763db1ba9be8', 'badfd9', 0, 0, NULL, NULL, 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', 'bounced@example.com', NULL, '2026-12-20 07:06:06.416795+00');
INSERT INTO genie_access.agent_access_requests OVERRIDING SYSTEM VALUE VALUES
	('b738a993-c979-4813-8a6f-153bf4d4f5fb', 1, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'approved@example.com', 'I am approved.', 'approved', '2026-12-20 07:06:06.324975+00', '2026-12-20 07:06:06.302672+00'),
	('b019547c-3230-4284-93a1-781dd0ba18b7', 2, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'denied@example.com', 'I am denied.', 'denied', '2026-12-20 07:06:06.369379+00', '2026-12-20 07:06:06.345622+00'),
	('6d227bfd-b691-455e-ae1d-e2c37dff06a3', 3, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'pending@example.com', 'I am pending.', NULL, NULL, '2026-12-20 07:06:06.378205+00');
INSERT INTO genie_access.agent_users OVERRIDING SYSTEM VALUE VALUES
	('4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', 1, 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', '2092-01-01 00:00:00+00', '2026-12-20 07:06:04.569111+00'),
	('4ebe3be7-7333-4c7a-a80e-74176249b737', '01a632c1-8929-466d-8436-aec70651d7a5', 2, 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', '2091-01-01 00:00:00+00', '2026-12-20 07:06:05.785655+00'),
	('4ebe3be7-7333-4c7a-a80e-74176249b737', '43caade5-eb07-4f29-bc9e-aebfa0640337', 5, 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', '2091-01-01 00:00:00+00', '2026-12-20 07:06:05.934847+00'),
	('4ebe3be7-7333-4c7a-a80e-74176249b737', 'b72ab786-c31c-47d1-aea9-c20bd85de8de', 3, 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', '2001-01-01 00:00:00+00', '2026-12-20 07:06:05.841614+00'),
	('4ebe3be7-7333-4c7a-a80e-74176249b737', 'ac41d624-f98c-4dc1-8f4b-4426df2a89f9', 4, 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', NULL, '2026-12-20 07:06:05.892145+00'),
	('4ebe3be7-7333-4c7a-a80e-74176249b737', '295ce855-6eaf-403f-b4e7-f07d9b7806cf', 9, 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', NULL, '2026-12-20 07:06:06.216602+00');
INSERT INTO genie_access.agents OVERRIDING SYSTEM VALUE VALUES
	('2f8d3233-2b51-4391-9077-01b4bc7d450b', 1, 'c2e74071-b814-46a3-9c14-a281f931622c', 'Sample Genie', 'sample', false, NULL, '2026-12-20 07:06:03.422692+00'),
	('4ebe3be7-7333-4c7a-a80e-74176249b737', 2, 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', 'Private', 'private', false, 'https://example.com/private', '2026-12-20 07:06:04.051729+00'),
	('b2726647-d904-463b-a3a2-ad3e1fbf0339', 3, 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', 'Public', 'public', true, 'https://example.com/public', '2026-12-20 07:06:04.080169+00'),
	('34c481dc-a8b9-4bb2-ac90-41c17ab4b53d', 4, 'f133b873-5a6f-4a1e-82e0-d6c82e1832ba', 'Transferred', 'transferred', false, 'https://example.com/transferred', '2026-12-20 07:06:04.136423+00');
INSERT INTO genie_access.api_keys OVERRIDING SYSTEM VALUE VALUES
	('fd31ef3a-03bb-4f56-89ec-40b5540946c7', 1, 'c2e74071-b814-46a3-9c14-a281f931622c', '\x736b2e5c785c75a2a8516454a346fe3db730d3d6ef5b38245e87718b428e956d', 'hg_live_4b6b', 'owner.key', 'full', '2026-12-20 07:06:03.43724+00'),
	('af4a309d-3066-44ce-a034-967af50a49c0', 2, 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', '\x594dc36f21d422985746b6036311f3a1aefa0502fc9e7c184c1d8552752fc16c', 'hg_live_5750', 'Backend', 'full', '2026-12-20 07:06:03.974523+00'),
	('0314f262-0f10-4d14-ac39-5b896d06d30a', 3, 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', '\x5dd6775899ccf16781a0486904011117c1bbf2115982ac08f66176432d77df97', 'hg_live_49fb', NULL, 'check', '2026-12-20 07:06:03.991683+00'),
	('23ebf928-3443-420d-9c6e-49299b77eb8b', 4, '75c46240-9ae1-4853-964c-bcfe5cf74050', '\xc9c89938385a9be6fd1d544a9b5388e9b0802006e0cfa229ffd549d2a8986b7c', 'hg_live_085a', NULL, 'full', '2026-12-20 07:06:04.002238+00');
INSERT INTO genie_access.deliveries OVERRIDING SYSTEM VALUE VALUES
	(16, '17682690-916a-4ceb-b778-73b241c27c1a', '4ebe3be7-7333-4c7a-a80e-74176249b737', 'grant.created', NULL, NULL, NULL, 0, 'e48a5a3a-3175-41ec-a546-772c076ad8b9', 66, 'pending', 1, '2090-01-01 00:00:00+00', '-infinity', 'the receiver answered 503 Service Unavailable', '2026-12-20 07:06:06.495532+00', NULL),
	(13, 'b43fc1c3-0c3d-4f47-8c4d-0e2b3db108af', '4ebe3be7-7333-4c7a-a80e-74176249b737', 'invitation', 'queued@example.com', NULL, '\x01af28171a6224f3a650f99f1c45b5eb85f3a717a67e7bbaca5c2c9d28eb35541c4303219e8b96d16554ba00871e63d077af0d76479c19d6e50a5c4dd1bd82912b31947fb0fe06a9e966626daeb1fbb1f28935fdfe6b19b4e68502f9a7b0da8b1e170fe82bcc48dc161566fc07925be831a647f242e100a7bf3b3539fe37034ab8d3edbcac4f2ba88d6aae39d0b75ce2d618cfab572597a6c5194da0a4b644f7d59082f1a53df32bec1f53f43bac37edd551b5e4947f6148302562fa29145b2786805328b3b113a415e38a53bcc5a639bdec34558240448de2c61bf9f39797afd04dba82d50deeaef75e72f529a798f7e7fd3c002bbfc75fe8f01560da1474a501d70c215ec212fb0d1a792cfaf202b58b35ab6ddbc3058da9cde5ce31646f581df8fc9ba62bebd7e15b9ecf4feee4163bab0eb92335cc2402e055d38560790f72e9d94f71d0e04c3a1b2674b8df3adf8996f7b54fd742ac84ee209e7b2ab6feba6b4857666d6a7dab65a2513bcd81cae03de51f0c4ff438102d7a6e996b3712960d5df60e73b81d5e63d69b7e7cbbadfab338ef56d185d71ca7703d20178d96373f71d5ccc85d7350b1327be0aa66fe0d85c4e1997a5b67de422772c754dae76b1b7eea47805fbc1baf87dbcdfc17a01071e5ecc879bd502bf2834a674e12bbabf5a8980f39334c7ba850e71d663b2f98ddb7277cff5602a62bd81923d7048f94d595f399a8352cfb1e42ce1f1d25ec36b7d77a740faa5732fb204e10f49a8bfffa4c590914e57281de59f93038a7916e7a5eb37f66e22fd4e0037281af16e82f280b62c1b389d9d66892da59ab776a3d14122b8721753c062671b97c0649b39aa214982e63f4ef203d32fa626960dfc1cf25618522f55f644be4e4bac1bde21061dfb2f01edcbb38aec656ad0c0cce9f88419978251a535cfd562e64c6bc92659484a831bb59e945e441e1f49702f684cc077435db166ce768bd4423da6f8b05dab82af5ffd2125abd32e85fe85b94701593f668f9bb90161fd17277ce01971fa8c3e0e3656670f2d541c5dd59efae9867118a6e4fbfc1d9c79c48ccee283d2045bf6d37b49e672db8837fa3f2d6043a660a52a94216fbbc31bb954b769c982a545b8c1a8ef1d993328ed1015f5ec43e9daaede044053a2a3e88f98915f2c9cfab59d3bcfb2dff1399f7948493a33a20744371d8d90882d64f2f7bc64a55663323594d248b3b848f3224f765ebb60726b611d2d38a329a12102b3dabfbe416e317b3e2f4883d7c4d59f8effa2e1c9b0efb680b44733751eb2c42710894498f22974bf6077218095400d0b587a9523d29482b6ef758d33036466fcb89461dcaaa324779045502660737b0e7b1d7b57b62308f3f788f7629c73a16117bdce3c13a62155ec9bf55ca2f750d517e2c7f2b8896b52c8860b024ffdd514cba9290c82676d6bd13240b4c778646c8bb45123d5fcb568aaed8543202544ea3b71d0f51347ce30f37793352a4425e1d5185eaa600d9a4c69e30a0c228a471bd5abb60e307f9e7d5bbefc7a30563f71979377041bba9193f94eedf372dcb7bd93ffea1a7bc9efd8901de48b86874811c6dd6b5e0d0ae692712d4b6d469c1a21f240f1a5249512902101d1767edd59408d233020799bd0ea11b0da7b195150ba8f9a8ad45e237be195c6661caae90b8a783fcc9c49ac6e41f8a1a215e3c4b28767224ddd768cdeaa8db2124f0c2ea3949ad3029c73db523c52d53f22e8c2d5d5d298d2adfc0f333315152aeebd5b8776e06800bb189158197531ee2aaad5777cedd84439a9ea682bc126205008f883ec9629f0dd32027e81232e2661c6a14b13224be911bb426a7f4ba0da31e54da5afd491079e0e1a22c58449a8f33c5980bf17c29ebcf1f99a8281f10fe91d8e364be680fc2e147770416b7cac216d592b48b47325624aa89e2caadc4e1051e376ab76e9aeb0aea4222884e628792e1eb0718ef5596a9e9f57920cf6d7a532cbf938680cc84905440e0aa4279549d2b32e3b34c4ac784b358a2abe18445f8a3a8f0814feca658e7f83c9ae373367d0d06d24ef4f4f5fb2ec673cd8fbdebad8bd3964b2efa46cdacd99401b669492d9ba6702c9f141ff62076b701c48435b37e2d77254680d1a81da2e1a8246c013944fcb17471cf069c4574b0acb794bfda746cc716b402ec1270473e5fdea19a8e29dcc6b7681b0619950d2b610ca7b7bac050ae703129bb2bcca2e4d052eee47bf9d00cc861727a10e2583ba948f4845abf9172ebec1b14157d89edbb46c514c934378520e14c8a5850611f27c0cf8ad7e4c85bd800af36f1180495d1661b8fb9130c1f1f9eb4f1a4b3f5e9c82c524c7ad0c7df46e3597687e77f4a2d4bf418de471662ee3061600339a6435b4e670b51b4e55e36d80c40fcd32453e7e35bfa455ab27e9588bb5c6bcd18b41a5e72ff809a9ae7305f1c04798628b165eeb9b23c12b9d32e280345d65dd8a572895844749c46a6d4e036d1ccc754d5978295b087a651e739fcc6195fa44682df2f545fd32e2a9c376fcee9bb626ce2284f60f0a78d3f048bd853784e0f4ee15ff724cd1e75118c2b5297ba14e3bdee122c8f3e335715e8ee38f8efd49cd7c191e4c77c02aa97a4002e7ef45f1f7568ecbb46d53cf6c3c5851b4c28e76fb30517a3f45df4e3c8a8c5563b7fcc6ff103e8edea83f2ccb11aefd827ddb6c94d5480b62c837dcfaf3a09296503e2310db9549a53c36101a7f237fc3372e26409f1f6eb798e12b074df095e4d539d8a299a2817e140c8a1722bd761f86346942567babbe3e658c48572bd3cc79d9ed018d55a3a0a76ff1c7b45bdcdd59246b4241be02c3e44ebf73376ac144974025cbf0b950334bd2d3c63025f527b929f01d11a219442ea49800ace2007e3119dcdbdfadb4886cea390298c453b9854b3450d3c57a680febc83b511acebc24d76959baf4e364cd60b33889ab88ae6b7e4603e4a6f67b49632c1525ec36f7c3783ee1c25e03eb056b24968474fa726444896a7c92c6b7310d6e4e00fedb986aababcf5720edd157058b1e6404141d6b5336774fcd20f95', 3, NULL, NULL, 'pending', 1, '2090-01-01 00:00:00+00', '-infinity', 'Resend answered 503 : ', '2026-12-20 07:06:06.39951+00', NULL),
	(1, '3f79bde7-b09b-4e46-8e8b-c3dc41d52432', '4ebe3be7-7333-4c7a-a80e-74176249b737', 'invitation', 'bound@example.com', NULL, NULL, 1, NULL, NULL, 'delivered', 1, '2026-12-20 07:06:05.796439+00', '2026-12-20 07:06:35.847689+00', NULL, '2026-12-20 07:06:05.796587+00', '2090-01-01 00:00:00+00'),
	(14, 'ecca7876-c568-4384-926f-72f3010a0387', '4ebe3be7-7333-4c7a-a80e-74176249b737', 'invitation', 'bounced@example.com', NULL, '\x01af28171a6224f3a6957693cd5a8ba76ecc7de5429a89a9749267a441e934e0c00a05fd553ed035c6ea73cbf30e8c3b7493196ad3022d94434a30dab6db54a1f8f1d3dcf63376124cc754234203182f4e09ac9290edc4c8bfb21c2e93a8ce4794023d14d0401d4704e27b82e82b5675d650575ce0b02923e3844f430d06d8bf1f75a9ff5617b2bfdcad7ce4088fc91a1c3fc1a614bbe54c5cc83d232ef124e9d0c3f8fccf816a0151f10514702e73c497555c606b170b241873d61916de04b9e86997ebdd224893f3ef423c4c5dd8340470f3e2072734e6ea327bdf2bf1d8bc80ee79582aaf8046d2a252c2f9289167e96aa4c7c81ffbe6092807f003d594a7e4f384f71a05911a45f2982818306bc070531bc9d16c97db22c1a8c73908ca12056998c5d3185051edc1f9aaa545f7f078c5ae0765d55dbb31bd6ebb034656a27e15a93b3072f4f8150bcfc5820eb856bf2afb212a41a67ae224334b2a9630885d8235e92bf6f37bcdd673278b7e6e820a7f7fb6db6e319d9b3083ebfb924fc08b8ef2f0c51787261c23bb51de37f7a7134d4156d81d1decedc98029bdf9f85f5399117a1cee27ec2b5c5b6325e08d8f26d35dc30a087c296d94be044934378130c9bc7b5423015f942a4f4cdfad124a44f9018a7cd99b08d089e7b093e7061b4c8dfe2f0fb64de2b3f5128746ec193a3d4f585f83704811071a08ad066b2058cf077bbc4892bac4b02e5504d5abac65fa5f0a149b5fcd1a31542db9d2705cdad11f6426409fc2af573e77644705c0b69bbb288db298e15ccd332af9ad755f9b47c03542461b5005cbbfe098e485d7dff6b8ce8624b151473f4ffefb2e2d2897b6e13b154a4f866e79e4005b0254dc4f01d59da79dc7ce51cf80e4673a80a8f9dba0aeedb9e8f69257e40d870fd96738a58b7033dd9043a8fe9d805b0468a2e504cc78e314df9fd43403513f3dca812bfe6bedb7d9843bd58ef3d00a8e5c9eb071720aeea4d22922bed9f561fa33c4ce47123993e320225799d459b35409e6b4ba85352dbdf4ea7785e81554bda8f53cc799018c98862125be9c62a9d1ed90afaaf5429478422d2492669206b008d8a679af09ea359b7846b9c8471ea266838546963223acd32fbcb597d3c51ea8614f727a029dec20006b8ebdca3cbb9be947adada9f03ef391b731169bd11acf53757c926821e0d9a4a217e3604f0cab4edfa5789a11e37d7bc3e5b0f1235d410fcb9b8a50333d918c5e8653628c2f29407a08fd34f7e8284d4778bed284edbb00c8464ec6040ff8d2f48629790ab75475c5db92836f5b4cabdf650703400c947d6c2765322793607ceeae1279cb6166918a8b17e8d1403e60d96a12c3022519cc0718a9f86c47c64b9cfd0dd6f5eb5ebd222f6f73e79373bf2dcc9ffbc8ceb5df9cee68b5d316a84f1a9f91d295642a242fbebfe2ef5e35eb5e9a23a03c8cfa6169e282d3299726d93f85032d98977aff5e546b61c0def7cfa3711e276a1afd2d8f5613452ecfd5477c1ff5ed27c2faffd58b489d6b2475e0f74138efce8779184f5af655bfdd719ab0fb928f50c201e857f8d99478220b174951e4239df794014aaf48f7d811bff94bf62460dc6039d2ef3986757b99e085df23dff52a6c8f6bc6b69db5ce60997c353041f9d9777408d097f33b9da408c5e5989b2162b819b679d76fdb4e0cbda62fd19525f522e4ea309c6ee6d9dc49eec3abd5deb7bbe2c90db1dc0222e860d28096bd1b8587400ce397cdea8cac72061d81c54342ea0b95b0f2560e372affc77abe438ed96eab638657ba9884b8e5ec213f021621bce412696a9469c61e6fb52d015fd2b01ec6c3082f891ae7b64a9547e129937adfa0690f2c301815420f9551344186bfa6b0fd8140ea2a522519557bd9ec33c2b748a07238894a11ce2b29183f046e8ffa2cc83e079ac9268670935dc213a1d8ed4cbe921e8fcee71cd8d36a34216645bf6621060093544b33073569732b4923e0c65eed4ae3e034782df31f11b5997e9fcc5f9c527e25470423af8d25c6b2fda34819b197b3209f8d6200dcb8c2af806465eb4a7c370e54322efd7436827b873a5702df2ce169ee735c8845482ad691fb83f751b7df328ee20156389f660ea957329087368cfb6a9fcb99232b89a6be2ff6bf45ac52d35b92ec71dcc419d7f115116f38a0a51f757ddf29517887680f3d170174416d15aa09a2ad0ecb9cff612ec6773423058e82304fd9cccf92e5027e1c1982a08e262c20b08495b339c60fd25058cd5e2d1ec746a94561f368ca9ae85ceba35fbcc4602f4b6f3e1d828f5e2671d89e43be1c1c1eae3ad6e4c5d8b406ea56ef0f8e5924b20aed0c53b34c89f39463c5b6d1961e523f3019a30af3afe36de870f9332d5826c78a5c186533db1324aed770fd1a3e36ad2dc80597f36b2dbd69032b5f2fcc7483ff784c2eb304557bb6b59a490461d369df010293c1a9d3e1b001c173437d1c061fc728d469e69dc70a8896b13bc5943eeff2c284afb2654e65ff5da88bea36ccf5a10b6d58d4a45568ca0a5b035377e628e3e1bb6fa2a24f299142e5f3b19adc02397d8f2d358a0d9e9993653765ceb0cb1542936af54eea6bbb26ad884abbdd5c390a0eb37a4f4aae954dd2570164e06445ea1eb51fa5f9faf83a859e4b072ab6d74b9ca6276bd33e01ffd00ceaf877fc5e9a735868fa7e468b74066a388f40b8afde643e8151a5f0d6c4bf1ca9cf93459d1486d1345ba873977444e1491ee7577e799e24ae38bffd0f5d78bf2843e5a42b232717fb6ae88ac9a47af6c343ad195808bc0398ec32d096412b94d1bd1e4c26f8a01afbbf1b0cd00215b72da82932cc71bb10b04c38bf3d6b3abcfc3cf96f9c9303bd0c8e3a14294622d815c2429a608e712c39a71f5779249a02c93f6ac29d79e992cf4cb365241bdc95e6eca3f122f11a453cd8a3854ad3de90c80e7d8f6235485805a22110682d40413f5d82d599318319a2a7b14c4e2ddc11ac54b64097ad32f4f9fe609e549583d3a0c310a88e2ecf486e92c03b858cd571934cea9c9d6a9513998257560744ed635b0433', 4, NULL, NULL, 'failed', 1, '2026-12-20 07:06:06.56726+00', '-infinity', 'Resend answered 422 : ', '2026-12-20 07:06:06.421005+00', '2090-01-01 00:00:00+00'),
	(2, '248a3cfc-89e0-4c92-b940-26a2780935fe', '4ebe3be7-7333-4c7a-a80e-74176249b737', 'invitation', 'lapsed@example.com', NULL, NULL, 2, NULL, NULL, 'delivered', 1, '2026-12-20 07:06:05.85029+00', '2026-12-20 07:06:35.862093+00', NULL, '2026-12-20 07:06:05.850455+00', '2090-01-01 00:00:00+00'),
	(3, 'df8a6f57-7e0d-4b54-bd8c-902f775a26b3', '4ebe3be7-7333-4c7a-a80e-74176249b737', 'invitation', 'renewed@example.com', NULL, NULL, 1, NULL, NULL, 'delivered', 1, '2026-12-20 07:06:05.896787+00', '2026-12-20 07:06:36.132814+00', NULL, '2026-12-20 07:06:05.896914+00', '2090-01-01 00:00:00+00'),
	(26, '768b824f-361b-49da-986b-8c9763491c2d', NULL, 'sign-in', 'guest@example.com', NULL, NULL, 0, NULL, NULL, 'delivered', 1, '2026-12-20 07:06:08.843671+00', '2026-12-20 07:06:38.981527+00', NULL, '2026-12-20 07:06:08.843763+00', '2090-01-01 00:00:00+00'),
	(4, '05a39cdb-1c7f-4d5e-ba1b-116bb1ff5ea0', '4ebe3be7-7333-4c7a-a80e-74176249b737', 'invitation', 'moved@example.com', NULL, NULL, 2, NULL, NULL, 'delivered', 1, '2026-12-20 07:06:05.939876+00', '2026-12-20 07:06:36.139969+00', NULL, '2026-12-20 07:06:05.940045+00', '2090-01-01 00:00:00+00'),
	(15, 'c29b4e57-7687-4d1f-b002-7c65537b97ca', '4ebe3be7-7333-4c7a-a80e-74176249b737', 'grant.created', NULL, NULL, NULL, 0, '6ac2024d-e380-4e01-aed0-ffc05d990e8b', 66, 'delivered', 1, '2026-12-20 07:06:06.494393+00', '2026-12-20 07:06:36.576455+00', NULL, '2026-12-20 07:06:06.494711+00', '2090-01-01 00:00:00+00'),
	(6, 'cbc68c02-5f13-4d4c-8efe-14b2d67fc974', '4ebe3be7-7333-4c7a-a80e-74176249b737', 'invitation', 'renewed@example.com', NULL, NULL, 4, NULL, NULL, 'delivered', 1, '2026-12-20 07:06:06.090283+00', '2026-12-20 07:06:36.150038+00', NULL, '2026-12-20 07:06:06.090444+00', '2090-01-01 00:00:00+00'),
	(17, 'fa12bcd4-be68-4ac5-906a-368d3099ebc0', '4ebe3be7-7333-4c7a-a80e-74176249b737', 'grant.created', NULL, NULL, NULL, 0, 'daf47b94-c16e-4d57-9c9b-5a0270a57597', 66, 'failed', 1, '2026-12-20 07:06:06.702055+00', '-infinity', 'the receiver answered 410 Gone', '2026-12-20 07:06:06.495585+00', '2090-01-01 00:00:00+00'),
	(9, 'd8d3ea9b-0f30-4a77-8ff3-82dbd582f18e', '4ebe3be7-7333-4c7a-a80e-74176249b737', 'request', 'olive@example.com', 'approved@example.com', NULL, 0, NULL, NULL, 'delivered', 1, '2026-12-20 07:06:06.305683+00', '2026-12-20 07:06:36.417982+00', NULL, '2026-12-20 07:06:06.305821+00', '2090-01-01 00:00:00+00'),
	(10, '0305d8f4-1ebf-4a3e-97f4-c80d2e81d8cc', '4ebe3be7-7333-4c7a-a80e-74176249b737', 'approval', 'approved@example.com', NULL, NULL, 0, NULL, NULL, 'delivered', 1, '2026-12-20 07:06:06.329231+00', '2026-12-20 07:06:36.430308+00', NULL, '2026-12-20 07:06:06.32935+00', '2090-01-01 00:00:00+00'),
	(11, 'c42f39ab-efee-4053-a040-b0236d59914d', '4ebe3be7-7333-4c7a-a80e-74176249b737', 'request', 'olive@example.com', 'denied@example.com', NULL, 0, NULL, NULL, 'delivered', 1, '2026-12-20 07:06:06.348258+00', '2026-12-20 07:06:36.446674+00', NULL, '2026-12-20 07:06:06.34841+00', '2090-01-01 00:00:00+00'),
	(12, '7dc898eb-2c89-4b5c-8e02-4e2a26467cab', '4ebe3be7-7333-4c7a-a80e-74176249b737', 'request', 'olive@example.com', 'pending@example.com', NULL, 0, NULL, NULL, 'delivered', 1, '2026-12-20 07:06:06.380728+00', '2026-12-20 07:06:36.461268+00', NULL, '2026-12-20 07:06:06.38082+00', '2090-01-01 00:00:00+00'),
	(7, '3ebed087-56f4-470a-a245-2fc2372f052e', '4ebe3be7-7333-4c7a-a80e-74176249b737', 'invitation', 'unbound@example.com', NULL, NULL, 1, NULL, NULL, 'delivered', 1, '2026-12-20 07:06:06.235581+00', '2026-12-20 07:06:36.486416+00', NULL, '2026-12-20 07:06:06.235723+00', '2090-01-01 00:00:00+00'),
	(19, '943de750-80e9-4403-80c8-b294564d06d6', NULL, 'sign-in', 'olive@example.com', NULL, NULL, 0, NULL, NULL, 'delivered', 1, '2026-12-20 07:06:06.825332+00', '2026-12-20 07:06:37.085161+00', NULL, '2026-12-20 07:06:06.825426+00', '2090-01-01 00:00:00+00'),
	(8, '05bd7626-f440-4039-94c8-c4356c9b0713', '4ebe3be7-7333-4c7a-a80e-74176249b737', 'invitation', 'unbound-lapsed@example.com', NULL, NULL, 2, NULL, NULL, 'delivered', 1, '2026-12-20 07:06:06.276289+00', '2026-12-20 07:06:36.505225+00', NULL, '2026-12-20 07:06:06.276555+00', '2090-01-01 00:00:00+00'),
	(18, 'b4c8ef2d-bb66-47c2-baa0-c7969bd643e7', NULL, 'sign-in', 'olive@example.com', NULL, NULL, 0, NULL, NULL, 'delivered', 1, '2026-12-20 07:06:06.507526+00', '2026-12-20 07:06:36.528243+00', NULL, '2026-12-20 07:06:06.509684+00', '2090-01-01 00:00:00+00'),
	(27, '1be279b2-47ef-4140-9b0a-19e4338e36d6', NULL, 'sign-in', 'guest@example.com', NULL, NULL, 0, NULL, NULL, 'delivered', 1, '2026-12-20 07:06:09.018648+00', '2026-12-20 07:06:39.252604+00', NULL, '2026-12-20 07:06:09.018751+00', '2090-01-01 00:00:00+00'),
	(20, '4e94b900-4625-4870-9a60-f60e8550988c', NULL, 'sign-in', 'olive@example.com', NULL, NULL, 0, NULL, NULL, 'delivered', 1, '2026-12-20 07:06:07.128233+00', '2026-12-20 07:06:37.348394+00', NULL, '2026-12-20 07:06:07.128334+00', '2090-01-01 00:00:00+00'),
	(21, '5c83e0cf-e670-4450-b638-fdc3abd2b949', NULL, 'sign-in', 'olive@example.com', NULL, NULL, 0, NULL, NULL, 'delivered', 1, '2026-12-20 07:06:07.482569+00', '2026-12-20 07:06:37.616008+00', NULL, '2026-12-20 07:06:07.482682+00', '2090-01-01 00:00:00+00'),
	(22, 'cb369e15-d913-4395-b7d2-b89dbdb7b84a', NULL, 'sign-in', 'heir@example.com', NULL, NULL, 0, NULL, NULL, 'delivered', 1, '2026-12-20 07:06:07.731158+00', '2026-12-20 07:06:37.889544+00', NULL, '2026-12-20 07:06:07.731255+00', '2090-01-01 00:00:00+00'),
	(23, '81619ee9-e60d-4f4b-990f-c34faf7b5d76', NULL, 'sign-in', 'guest@example.com', NULL, NULL, 0, NULL, NULL, 'delivered', 1, '2026-12-20 07:06:07.99018+00', '2026-12-20 07:06:38.165684+00', NULL, '2026-12-20 07:06:07.990306+00', '2090-01-01 00:00:00+00'),
	(24, 'a48fe89f-ae55-4335-bd1e-7facba6a4311', NULL, 'sign-in', 'guest@example.com', NULL, NULL, 0, NULL, NULL, 'delivered', 1, '2026-12-20 07:06:08.244316+00', '2026-12-20 07:06:38.430051+00', NULL, '2026-12-20 07:06:08.244413+00', '2090-01-01 00:00:00+00'),
	(25, 'ca76f09d-3669-413b-9ac8-e8cfef0e7145', NULL, 'sign-in', 'guest@example.com', NULL, NULL, 0, NULL, NULL, 'delivered', 1, '2026-12-20 07:06:08.482831+00', '2026-12-20 07:06:38.698471+00', NULL, '2026-12-20 07:06:08.482956+00', '2090-01-01 00:00:00+00');
INSERT INTO genie_access.events OVERRIDING SYSTEM VALUE VALUES
	(1, 'b2726647-d904-463b-a3a2-ad3e1fbf0339', 'grant.created', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', '{"after": {"id": 1, "label": "454e5d", "agent_id": "b2726647-d904-463b-a3a2-ad3e1fbf0339", "max_uses": 0, "use_count": 0, "created_at": "2026-12-20T07:06:04.111035Z", "expires_at": null, "granted_by": "d6e7932d-c856-4c0d-9acf-cf78e5a610d9", "last_used_at": null}, "before": null}', NULL, NULL, '2026-12-20 07:06:04.115371+00'),
	(2, 'b2726647-d904-463b-a3a2-ad3e1fbf0339', 'grant.redeemed', NULL, '{"after": {"id": 1, "label": "454e5d", "use_count": 1}, "before": {"id": 1, "label": "454e5d", "use_count": 0}, "admission": {"id": 1, "user_id": null}}', NULL, NULL, '2026-12-20 07:06:04.125797+00'),
	(3, '34c481dc-a8b9-4bb2-ac90-41c17ab4b53d', 'grant.created', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', '{"after": {"id": 2, "label": "118550", "agent_id": "34c481dc-a8b9-4bb2-ac90-41c17ab4b53d", "max_uses": 0, "use_count": 0, "created_at": "2026-12-20T07:06:04.165684Z", "expires_at": null, "granted_by": "d6e7932d-c856-4c0d-9acf-cf78e5a610d9", "last_used_at": null}, "before": null}', NULL, NULL, '2026-12-20 07:06:04.166661+00'),
	(4, '34c481dc-a8b9-4bb2-ac90-41c17ab4b53d', 'grant.redeemed', NULL, '{"after": {"id": 2, "label": "118550", "use_count": 1}, "before": {"id": 2, "label": "118550", "use_count": 0}, "admission": {"id": 2, "user_id": null}}', NULL, NULL, '2026-12-20 07:06:04.173785+00'),
	(7, 'b2726647-d904-463b-a3a2-ad3e1fbf0339', 'genie.updated', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', '{"after": {"id": "b2726647-d904-463b-a3a2-ad3e1fbf0339", "url": "https://example.com/public", "name": "Public", "owner_id": "d6e7932d-c856-4c0d-9acf-cf78e5a610d9", "url_name": "public", "is_public": true, "created_at": "2026-12-20T07:06:04.080169Z"}, "before": {"id": "b2726647-d904-463b-a3a2-ad3e1fbf0339", "url": "https://example.com/public", "name": "Public", "owner_id": "d6e7932d-c856-4c0d-9acf-cf78e5a610d9", "url_name": "public", "is_public": false, "created_at": "2026-12-20T07:06:04.080169Z"}}', NULL, NULL, '2026-12-20 07:06:04.250346+00'),
	(8, '34c481dc-a8b9-4bb2-ac90-41c17ab4b53d', 'genie.updated', NULL, '{"after": {"id": "34c481dc-a8b9-4bb2-ac90-41c17ab4b53d", "url": "https://example.com/transferred", "name": "Transferred", "owner_id": "f133b873-5a6f-4a1e-82e0-d6c82e1832ba", "url_name": "transferred", "is_public": false, "created_at": "2026-12-20T07:06:04.136423Z"}, "before": {"id": "34c481dc-a8b9-4bb2-ac90-41c17ab4b53d", "url": "https://example.com/transferred", "name": "Transferred", "owner_id": "d6e7932d-c856-4c0d-9acf-cf78e5a610d9", "url_name": "transferred", "is_public": false, "created_at": "2026-12-20T07:06:04.136423Z"}}', NULL, NULL, '2026-12-20 07:06:04.279964+00'),
	(9, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'grant.created', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', '{"after": {"id": 4, "label": "Café; ''launch''", "agent_id": "4ebe3be7-7333-4c7a-a80e-74176249b737", "max_uses": 0, "use_count": 0, "created_at": "2026-12-20T07:06:04.30275Z", "expires_at": null, "granted_by": "d6e7932d-c856-4c0d-9acf-cf78e5a610d9", "last_used_at": null}, "before": null}', NULL, NULL, '2026-12-20 07:06:04.304387+00'),
	(10, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'grant.redeemed', NULL, '{"after": {"id": 4, "label": "Café; ''launch''", "use_count": 1}, "before": {"id": 4, "label": "Café; ''launch''", "use_count": 0}, "admission": {"id": 4, "user_id": null}}', NULL, NULL, '2026-12-20 07:06:04.320468+00'),
	(11, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'admission.deleted', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', '{"after": null, "before": {"id": 4, "user_id": null, "agent_id": "4ebe3be7-7333-4c7a-a80e-74176249b737", "grant_id": 4, "created_at": "2026-12-20T07:06:04.320604Z"}}', NULL, NULL, '2026-12-20 07:06:04.344913+00'),
	(12, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'grant.redeemed', NULL, '{"after": {"id": 4, "label": "Café; ''launch''", "use_count": 2}, "before": {"id": 4, "label": "Café; ''launch''", "use_count": 1}, "admission": {"id": 5, "user_id": null}}', NULL, NULL, '2026-12-20 07:06:04.353771+00'),
	(13, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'grant.redeemed', '69260daa-aa80-4ab9-97aa-3508ae6a78bf', '{"after": {"id": 4, "label": "Café; ''launch''", "use_count": 3}, "before": {"id": 4, "label": "Café; ''launch''", "use_count": 2}, "admission": {"id": 6, "user_id": "69260daa-aa80-4ab9-97aa-3508ae6a78bf"}}', NULL, NULL, '2026-12-20 07:06:04.366266+00'),
	(14, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'grant.redeemed', 'c4ddbc25-6bdf-41f3-ab52-b97cd064975e', '{"after": {"id": 4, "label": "Café; ''launch''", "use_count": 4}, "before": {"id": 4, "label": "Café; ''launch''", "use_count": 3}, "admission": {"id": 7, "user_id": "c4ddbc25-6bdf-41f3-ab52-b97cd064975e"}}', NULL, NULL, '2026-12-20 07:06:04.395647+00'),
	(15, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'grant.created', '75c46240-9ae1-4853-964c-bcfe5cf74050', '{"after": {"id": 5, "label": "a258f2", "agent_id": "4ebe3be7-7333-4c7a-a80e-74176249b737", "max_uses": 2, "use_count": 0, "created_at": "2026-12-20T07:06:04.411535Z", "expires_at": "2091-01-01T00:00:00Z", "granted_by": "75c46240-9ae1-4853-964c-bcfe5cf74050", "last_used_at": null}, "before": null}', NULL, NULL, '2026-12-20 07:06:04.412484+00'),
	(16, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'grant.redeemed', '4fa76458-46f3-4b66-8eac-1fa12d02833f', '{"after": {"id": 5, "label": "a258f2", "use_count": 1}, "before": {"id": 5, "label": "a258f2", "use_count": 0}, "admission": {"id": 8, "user_id": "4fa76458-46f3-4b66-8eac-1fa12d02833f"}}', NULL, NULL, '2026-12-20 07:06:04.424026+00'),
	(17, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'grant.created', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', '{"after": {"id": 6, "label": "27ef17", "agent_id": "4ebe3be7-7333-4c7a-a80e-74176249b737", "max_uses": 1, "use_count": 0, "created_at": "2026-12-20T07:06:04.438564Z", "expires_at": null, "granted_by": "d6e7932d-c856-4c0d-9acf-cf78e5a610d9", "last_used_at": null}, "before": null}', NULL, NULL, '2026-12-20 07:06:04.439495+00'),
	(18, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'grant.redeemed', NULL, '{"after": {"id": 6, "label": "27ef17", "use_count": 1}, "before": {"id": 6, "label": "27ef17", "use_count": 0}, "admission": {"id": 9, "user_id": null}}', NULL, NULL, '2026-12-20 07:06:04.45124+00'),
	(19, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'grant.created', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', '{"after": {"id": 7, "label": "4b0ddd", "agent_id": "4ebe3be7-7333-4c7a-a80e-74176249b737", "max_uses": 0, "use_count": 0, "created_at": "2026-12-20T07:06:04.468488Z", "expires_at": null, "granted_by": "d6e7932d-c856-4c0d-9acf-cf78e5a610d9", "last_used_at": null}, "before": null}', NULL, NULL, '2026-12-20 07:06:04.46952+00'),
	(20, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'grant.redeemed', NULL, '{"after": {"id": 7, "label": "4b0ddd", "use_count": 1}, "before": {"id": 7, "label": "4b0ddd", "use_count": 0}, "admission": {"id": 10, "user_id": null}}', NULL, NULL, '2026-12-20 07:06:04.482354+00'),
	(22, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'grant.created', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', '{"after": {"id": 8, "label": "7472ec", "agent_id": "4ebe3be7-7333-4c7a-a80e-74176249b737", "max_uses": 0, "use_count": 0, "created_at": "2026-12-20T07:06:04.513699Z", "expires_at": null, "granted_by": "d6e7932d-c856-4c0d-9acf-cf78e5a610d9", "last_used_at": null}, "before": null}', NULL, NULL, '2026-12-20 07:06:04.514585+00'),
	(21, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'grant.updated', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', '{"after": {"id": 7, "label": "4b0ddd", "agent_id": "4ebe3be7-7333-4c7a-a80e-74176249b737", "max_uses": 0, "use_count": 1, "created_at": "2026-12-20T07:06:04.468488Z", "expires_at": "2001-01-01T00:00:00Z", "granted_by": "d6e7932d-c856-4c0d-9acf-cf78e5a610d9", "last_used_at": "2026-12-20T07:06:04.482522Z"}, "before": {"id": 7, "label": "4b0ddd", "agent_id": "4ebe3be7-7333-4c7a-a80e-74176249b737", "max_uses": 0, "use_count": 1, "created_at": "2026-12-20T07:06:04.468488Z", "expires_at": null, "granted_by": "d6e7932d-c856-4c0d-9acf-cf78e5a610d9", "last_used_at": "2026-12-20T07:06:04.482522Z"}}', NULL, NULL, '2026-12-20 07:06:04.501874+00'),
	(23, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'grant.redeemed', NULL, '{"after": {"id": 8, "label": "7472ec", "use_count": 1}, "before": {"id": 8, "label": "7472ec", "use_count": 0}, "admission": {"id": 11, "user_id": null}}', NULL, NULL, '2026-12-20 07:06:04.526938+00'),
	(25, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'user.added', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', '{"after": {"email": "member@example.com", "user_id": "dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae", "agent_id": "4ebe3be7-7333-4c7a-a80e-74176249b737", "created_at": "2026-12-20T07:06:04.569111Z", "expires_at": "2092-01-01T00:00:00Z", "granted_by": "d6e7932d-c856-4c0d-9acf-cf78e5a610d9"}, "before": null}', 'member@example.com', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', '2026-12-20 07:06:04.580912+00'),
	(26, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'grant.created', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', '{"after": {"id": 9, "email": "bound@example.com", "label": "b70a1a", "agent_id": "4ebe3be7-7333-4c7a-a80e-74176249b737", "max_uses": 0, "use_count": 0, "created_at": "2026-12-20T07:06:05.782235Z", "expires_at": "2091-01-01T00:00:00Z", "granted_by": "d6e7932d-c856-4c0d-9acf-cf78e5a610d9", "last_used_at": null}, "before": null}', 'bound@example.com', '01a632c1-8929-466d-8436-aec70651d7a5', '2026-12-20 07:06:05.800101+00'),
	(27, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'user.added', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', '{"after": {"email": "bound@example.com", "user_id": "01a632c1-8929-466d-8436-aec70651d7a5", "agent_id": "4ebe3be7-7333-4c7a-a80e-74176249b737", "created_at": "2026-12-20T07:06:05.785655Z", "expires_at": "2091-01-01T00:00:00Z", "granted_by": "d6e7932d-c856-4c0d-9acf-cf78e5a610d9"}, "before": null}', 'bound@example.com', '01a632c1-8929-466d-8436-aec70651d7a5', '2026-12-20 07:06:05.800151+00'),
	(28, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'grant.redeemed', NULL, '{"after": {"id": 9, "label": "b70a1a", "use_count": 1}, "before": {"id": 9, "label": "b70a1a", "use_count": 0}, "admission": {"id": 12, "user_id": null}}', NULL, NULL, '2026-12-20 07:06:05.810849+00'),
	(29, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'grant.created', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', '{"after": {"id": 10, "email": "lapsed@example.com", "label": "29ddc1", "agent_id": "4ebe3be7-7333-4c7a-a80e-74176249b737", "max_uses": 0, "use_count": 0, "created_at": "2026-12-20T07:06:05.840042Z", "expires_at": "2091-01-01T00:00:00Z", "granted_by": "d6e7932d-c856-4c0d-9acf-cf78e5a610d9", "last_used_at": null}, "before": null}', 'lapsed@example.com', 'b72ab786-c31c-47d1-aea9-c20bd85de8de', '2026-12-20 07:06:05.851603+00'),
	(30, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'user.added', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', '{"after": {"email": "lapsed@example.com", "user_id": "b72ab786-c31c-47d1-aea9-c20bd85de8de", "agent_id": "4ebe3be7-7333-4c7a-a80e-74176249b737", "created_at": "2026-12-20T07:06:05.841614Z", "expires_at": "2091-01-01T00:00:00Z", "granted_by": "d6e7932d-c856-4c0d-9acf-cf78e5a610d9"}, "before": null}', 'lapsed@example.com', 'b72ab786-c31c-47d1-aea9-c20bd85de8de', '2026-12-20 07:06:05.851649+00'),
	(31, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'grant.redeemed', NULL, '{"after": {"id": 10, "label": "29ddc1", "use_count": 1}, "before": {"id": 10, "label": "29ddc1", "use_count": 0}, "admission": {"id": 13, "user_id": null}}', NULL, NULL, '2026-12-20 07:06:05.865377+00'),
	(32, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'grant.created', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', '{"after": {"id": 11, "email": "renewed@example.com", "label": "86a481", "agent_id": "4ebe3be7-7333-4c7a-a80e-74176249b737", "max_uses": 0, "use_count": 0, "created_at": "2026-12-20T07:06:05.890629Z", "expires_at": "2091-01-01T00:00:00Z", "granted_by": "d6e7932d-c856-4c0d-9acf-cf78e5a610d9", "last_used_at": null}, "before": null}', 'renewed@example.com', 'ac41d624-f98c-4dc1-8f4b-4426df2a89f9', '2026-12-20 07:06:05.897868+00'),
	(33, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'user.added', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', '{"after": {"email": "renewed@example.com", "user_id": "ac41d624-f98c-4dc1-8f4b-4426df2a89f9", "agent_id": "4ebe3be7-7333-4c7a-a80e-74176249b737", "created_at": "2026-12-20T07:06:05.892145Z", "expires_at": "2091-01-01T00:00:00Z", "granted_by": "d6e7932d-c856-4c0d-9acf-cf78e5a610d9"}, "before": null}', 'renewed@example.com', 'ac41d624-f98c-4dc1-8f4b-4426df2a89f9', '2026-12-20 07:06:05.89794+00'),
	(34, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'grant.redeemed', NULL, '{"after": {"id": 11, "label": "86a481", "use_count": 1}, "before": {"id": 11, "label": "86a481", "use_count": 0}, "admission": {"id": 14, "user_id": null}}', NULL, NULL, '2026-12-20 07:06:05.91142+00'),
	(35, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'grant.created', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', '{"after": {"id": 12, "email": "moved@example.com", "label": "520433", "agent_id": "4ebe3be7-7333-4c7a-a80e-74176249b737", "max_uses": 0, "use_count": 0, "created_at": "2026-12-20T07:06:05.928937Z", "expires_at": "2091-01-01T00:00:00Z", "granted_by": "d6e7932d-c856-4c0d-9acf-cf78e5a610d9", "last_used_at": null}, "before": null}', 'moved@example.com', '43caade5-eb07-4f29-bc9e-aebfa0640337', '2026-12-20 07:06:05.942228+00'),
	(36, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'user.added', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', '{"after": {"email": "moved@example.com", "user_id": "43caade5-eb07-4f29-bc9e-aebfa0640337", "agent_id": "4ebe3be7-7333-4c7a-a80e-74176249b737", "created_at": "2026-12-20T07:06:05.934847Z", "expires_at": "2091-01-01T00:00:00Z", "granted_by": "d6e7932d-c856-4c0d-9acf-cf78e5a610d9"}, "before": null}', 'moved@example.com', '43caade5-eb07-4f29-bc9e-aebfa0640337', '2026-12-20 07:06:05.942286+00'),
	(37, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'grant.redeemed', NULL, '{"after": {"id": 12, "label": "520433", "use_count": 1}, "before": {"id": 12, "label": "520433", "use_count": 0}, "admission": {"id": 15, "user_id": null}}', NULL, NULL, '2026-12-20 07:06:05.959307+00'),
	(40, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'grant.redeemed', NULL, '{"after": {"id": 13, "label": "e058bb", "use_count": 1}, "before": {"id": 13, "label": "e058bb", "use_count": 0}, "admission": {"id": 16, "user_id": null}}', NULL, NULL, '2026-12-20 07:06:06.00743+00'),
	(38, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'grant.created', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', '{"after": {"id": 13, "agent_id": "4ebe3be7-7333-4c7a-a80e-74176249b737", "max_uses": 0, "use_count": 0, "created_at": "2026-12-20T07:06:05.983926Z", "expires_at": "2091-01-01T00:00:00Z", "granted_by": "d6e7932d-c856-4c0d-9acf-cf78e5a610d9", "last_used_at": null}, "before": null}', NULL, NULL, '2026-12-20 07:06:05.996561+00'),
	(24, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'grant.deleted', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', '{"after": null, "before": {"id": 8, "label": "7472ec", "agent_id": "4ebe3be7-7333-4c7a-a80e-74176249b737", "max_uses": 0, "use_count": 1, "created_at": "2026-12-20T07:06:04.513699Z", "expires_at": null, "granted_by": "d6e7932d-c856-4c0d-9acf-cf78e5a610d9", "last_used_at": "2026-12-20T07:06:04.527127Z"}}', NULL, NULL, '2026-12-20 07:06:04.547141+00'),
	(43, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'grant.updated', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', '{"after": {"id": 11, "email": "renewed@example.com", "label": "86a481", "agent_id": "4ebe3be7-7333-4c7a-a80e-74176249b737", "max_uses": 0, "use_count": 1, "created_at": "2026-12-20T07:06:05.890629Z", "expires_at": "2001-01-01T00:00:00Z", "granted_by": "d6e7932d-c856-4c0d-9acf-cf78e5a610d9", "last_used_at": "2026-12-20T07:06:05.91158Z"}, "before": {"id": 11, "email": "renewed@example.com", "label": "86a481", "agent_id": "4ebe3be7-7333-4c7a-a80e-74176249b737", "max_uses": 0, "use_count": 1, "created_at": "2026-12-20T07:06:05.890629Z", "expires_at": "2091-01-01T00:00:00Z", "granted_by": "d6e7932d-c856-4c0d-9acf-cf78e5a610d9", "last_used_at": "2026-12-20T07:06:05.91158Z"}}', 'renewed@example.com', 'ac41d624-f98c-4dc1-8f4b-4426df2a89f9', '2026-12-20 07:06:06.057075+00'),
	(44, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'user.updated', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', '{"after": {"email": "renewed@example.com", "user_id": "ac41d624-f98c-4dc1-8f4b-4426df2a89f9", "agent_id": "4ebe3be7-7333-4c7a-a80e-74176249b737", "created_at": "2026-12-20T07:06:05.892145Z", "expires_at": "2001-01-01T00:00:00Z", "granted_by": "d6e7932d-c856-4c0d-9acf-cf78e5a610d9"}, "before": {"email": "renewed@example.com", "user_id": "ac41d624-f98c-4dc1-8f4b-4426df2a89f9", "agent_id": "4ebe3be7-7333-4c7a-a80e-74176249b737", "created_at": "2026-12-20T07:06:05.892145Z", "expires_at": "2091-01-01T00:00:00Z", "granted_by": "d6e7932d-c856-4c0d-9acf-cf78e5a610d9"}}', 'renewed@example.com', 'ac41d624-f98c-4dc1-8f4b-4426df2a89f9', '2026-12-20 07:06:06.057136+00'),
	(48, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'admission.deleted', NULL, '{"after": null, "before": {"id": 7, "user_id": "c4ddbc25-6bdf-41f3-ab52-b97cd064975e", "agent_id": "4ebe3be7-7333-4c7a-a80e-74176249b737", "grant_id": 4, "created_at": "2026-12-20T07:06:04.39577Z"}}', NULL, NULL, '2026-12-20 07:06:06.134675+00'),
	(39, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'user.added', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', '{"after": {"user_id": "c4ddbc25-6bdf-41f3-ab52-b97cd064975e", "agent_id": "4ebe3be7-7333-4c7a-a80e-74176249b737", "created_at": "2026-12-20T07:06:05.985356Z", "expires_at": "2091-01-01T00:00:00Z", "granted_by": "d6e7932d-c856-4c0d-9acf-cf78e5a610d9"}, "before": null}', NULL, NULL, '2026-12-20 07:06:05.996617+00'),
	(49, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'grant.deleted', NULL, '{"after": null, "before": {"id": 13, "agent_id": "4ebe3be7-7333-4c7a-a80e-74176249b737", "max_uses": 0, "use_count": 1, "created_at": "2026-12-20T07:06:05.983926Z", "expires_at": "2091-01-01T00:00:00Z", "granted_by": "d6e7932d-c856-4c0d-9acf-cf78e5a610d9", "last_used_at": "2026-12-20T07:06:06.007582Z"}}', NULL, NULL, '2026-12-20 07:06:06.134775+00'),
	(50, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'user.removed', NULL, '{"after": null, "before": {"user_id": "c4ddbc25-6bdf-41f3-ab52-b97cd064975e", "agent_id": "4ebe3be7-7333-4c7a-a80e-74176249b737", "created_at": "2026-12-20T07:06:05.985356Z", "expires_at": "2091-01-01T00:00:00Z", "granted_by": "d6e7932d-c856-4c0d-9acf-cf78e5a610d9"}}', NULL, NULL, '2026-12-20 07:06:06.134798+00'),
	(53, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'user.added', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', '{"after": {"email": "readded@example.com", "user_id": "295ce855-6eaf-403f-b4e7-f07d9b7806cf", "agent_id": "4ebe3be7-7333-4c7a-a80e-74176249b737", "created_at": "2026-12-20T07:06:06.216602Z", "expires_at": null, "granted_by": "d6e7932d-c856-4c0d-9acf-cf78e5a610d9"}, "before": null}', 'readded@example.com', '295ce855-6eaf-403f-b4e7-f07d9b7806cf', '2026-12-20 07:06:06.221826+00'),
	(56, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'grant.created', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', '{"after": {"id": 16, "email": "unbound-lapsed@example.com", "label": "eddc98", "agent_id": "4ebe3be7-7333-4c7a-a80e-74176249b737", "max_uses": 0, "use_count": 0, "created_at": "2026-12-20T07:06:06.270315Z", "expires_at": null, "granted_by": "d6e7932d-c856-4c0d-9acf-cf78e5a610d9", "last_used_at": null}, "before": null}', 'unbound-lapsed@example.com', NULL, '2026-12-20 07:06:06.278118+00'),
	(57, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'grant.updated', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', '{"after": {"id": 16, "email": "unbound-lapsed@example.com", "label": "eddc98", "agent_id": "4ebe3be7-7333-4c7a-a80e-74176249b737", "max_uses": 0, "use_count": 0, "created_at": "2026-12-20T07:06:06.270315Z", "expires_at": "2001-01-01T00:00:00Z", "granted_by": "d6e7932d-c856-4c0d-9acf-cf78e5a610d9", "last_used_at": null}, "before": {"id": 16, "email": "unbound-lapsed@example.com", "label": "eddc98", "agent_id": "4ebe3be7-7333-4c7a-a80e-74176249b737", "max_uses": 0, "use_count": 0, "created_at": "2026-12-20T07:06:06.270315Z", "expires_at": null, "granted_by": "d6e7932d-c856-4c0d-9acf-cf78e5a610d9", "last_used_at": null}}', 'unbound-lapsed@example.com', NULL, '2026-12-20 07:06:06.296305+00'),
	(61, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'request.created', NULL, '{"after": {"id": "b019547c-3230-4284-93a1-781dd0ba18b7", "email": "denied@example.com", "message": "I am denied.", "agent_id": "4ebe3be7-7333-4c7a-a80e-74176249b737", "solution": null, "created_at": "2026-12-20T07:06:06.345622Z", "resolved_at": null, "requested_at": "2026-12-20T07:06:06.345622Z"}, "before": null}', 'denied@example.com', NULL, '2026-12-20 07:06:06.349561+00'),
	(62, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'request.denied', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', '{"after": {"id": "b019547c-3230-4284-93a1-781dd0ba18b7", "email": "denied@example.com", "message": "I am denied.", "agent_id": "4ebe3be7-7333-4c7a-a80e-74176249b737", "solution": "denied", "created_at": "2026-12-20T07:06:06.345622Z", "resolved_at": "2026-12-20T07:06:06.369379Z", "requested_at": "2026-12-20T07:06:06.345622Z"}, "before": {"id": "b019547c-3230-4284-93a1-781dd0ba18b7", "email": "denied@example.com", "message": "I am denied.", "agent_id": "4ebe3be7-7333-4c7a-a80e-74176249b737", "solution": null, "created_at": "2026-12-20T07:06:06.345622Z", "resolved_at": null, "requested_at": "2026-12-20T07:06:06.345622Z"}}', 'denied@example.com', NULL, '2026-12-20 07:06:06.370437+00'),
	(66, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'grant.created', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', '{"after": {"id": 20, "label": "9233ca", "agent_id": "4ebe3be7-7333-4c7a-a80e-74176249b737", "max_uses": 0, "use_count": 0, "created_at": "2026-12-20T07:06:06.493608Z", "expires_at": null, "granted_by": "d6e7932d-c856-4c0d-9acf-cf78e5a610d9", "last_used_at": null}, "before": null}', NULL, NULL, '2026-12-20 07:06:06.494541+00'),
	(41, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'grant.updated', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', '{"after": {"id": 10, "email": "lapsed@example.com", "label": "29ddc1", "agent_id": "4ebe3be7-7333-4c7a-a80e-74176249b737", "max_uses": 0, "use_count": 1, "created_at": "2026-12-20T07:06:05.840042Z", "expires_at": "2001-01-01T00:00:00Z", "granted_by": "d6e7932d-c856-4c0d-9acf-cf78e5a610d9", "last_used_at": "2026-12-20T07:06:05.865671Z"}, "before": {"id": 10, "email": "lapsed@example.com", "label": "29ddc1", "agent_id": "4ebe3be7-7333-4c7a-a80e-74176249b737", "max_uses": 0, "use_count": 1, "created_at": "2026-12-20T07:06:05.840042Z", "expires_at": "2091-01-01T00:00:00Z", "granted_by": "d6e7932d-c856-4c0d-9acf-cf78e5a610d9", "last_used_at": "2026-12-20T07:06:05.865671Z"}}', 'lapsed@example.com', 'b72ab786-c31c-47d1-aea9-c20bd85de8de', '2026-12-20 07:06:06.033847+00'),
	(42, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'user.updated', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', '{"after": {"email": "lapsed@example.com", "user_id": "b72ab786-c31c-47d1-aea9-c20bd85de8de", "agent_id": "4ebe3be7-7333-4c7a-a80e-74176249b737", "created_at": "2026-12-20T07:06:05.841614Z", "expires_at": "2001-01-01T00:00:00Z", "granted_by": "d6e7932d-c856-4c0d-9acf-cf78e5a610d9"}, "before": {"email": "lapsed@example.com", "user_id": "b72ab786-c31c-47d1-aea9-c20bd85de8de", "agent_id": "4ebe3be7-7333-4c7a-a80e-74176249b737", "created_at": "2026-12-20T07:06:05.841614Z", "expires_at": "2091-01-01T00:00:00Z", "granted_by": "d6e7932d-c856-4c0d-9acf-cf78e5a610d9"}}', 'lapsed@example.com', 'b72ab786-c31c-47d1-aea9-c20bd85de8de', '2026-12-20 07:06:06.034073+00'),
	(45, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'admission.deleted', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', '{"after": null, "before": {"id": 14, "user_id": null, "agent_id": "4ebe3be7-7333-4c7a-a80e-74176249b737", "grant_id": 11, "created_at": "2026-12-20T07:06:05.911538Z"}}', NULL, NULL, '2026-12-20 07:06:06.091759+00'),
	(46, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'grant.updated', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', '{"after": {"id": 11, "email": "renewed@example.com", "label": "86a481", "agent_id": "4ebe3be7-7333-4c7a-a80e-74176249b737", "max_uses": 0, "use_count": 1, "created_at": "2026-12-20T07:06:05.890629Z", "expires_at": null, "granted_by": "d6e7932d-c856-4c0d-9acf-cf78e5a610d9", "last_used_at": "2026-12-20T07:06:05.91158Z"}, "before": {"id": 11, "email": "renewed@example.com", "label": "86a481", "agent_id": "4ebe3be7-7333-4c7a-a80e-74176249b737", "max_uses": 0, "use_count": 1, "created_at": "2026-12-20T07:06:05.890629Z", "expires_at": "2001-01-01T00:00:00Z", "granted_by": "d6e7932d-c856-4c0d-9acf-cf78e5a610d9", "last_used_at": "2026-12-20T07:06:05.91158Z"}}', 'renewed@example.com', 'ac41d624-f98c-4dc1-8f4b-4426df2a89f9', '2026-12-20 07:06:06.091813+00'),
	(47, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'user.updated', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', '{"after": {"email": "renewed@example.com", "user_id": "ac41d624-f98c-4dc1-8f4b-4426df2a89f9", "agent_id": "4ebe3be7-7333-4c7a-a80e-74176249b737", "created_at": "2026-12-20T07:06:05.892145Z", "expires_at": null, "granted_by": "d6e7932d-c856-4c0d-9acf-cf78e5a610d9"}, "before": {"email": "renewed@example.com", "user_id": "ac41d624-f98c-4dc1-8f4b-4426df2a89f9", "agent_id": "4ebe3be7-7333-4c7a-a80e-74176249b737", "created_at": "2026-12-20T07:06:05.892145Z", "expires_at": "2001-01-01T00:00:00Z", "granted_by": "d6e7932d-c856-4c0d-9acf-cf78e5a610d9"}}', 'renewed@example.com', 'ac41d624-f98c-4dc1-8f4b-4426df2a89f9', '2026-12-20 07:06:06.091835+00'),
	(51, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'user.added', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', '{"after": {"email": "readded@example.com", "user_id": "295ce855-6eaf-403f-b4e7-f07d9b7806cf", "agent_id": "4ebe3be7-7333-4c7a-a80e-74176249b737", "created_at": "2026-12-20T07:06:06.172544Z", "expires_at": null, "granted_by": "d6e7932d-c856-4c0d-9acf-cf78e5a610d9"}, "before": null}', 'readded@example.com', '295ce855-6eaf-403f-b4e7-f07d9b7806cf', '2026-12-20 07:06:06.175527+00'),
	(52, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'user.removed', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', '{"after": null, "before": {"email": "readded@example.com", "user_id": "295ce855-6eaf-403f-b4e7-f07d9b7806cf", "agent_id": "4ebe3be7-7333-4c7a-a80e-74176249b737", "created_at": "2026-12-20T07:06:06.172544Z", "expires_at": null, "granted_by": "d6e7932d-c856-4c0d-9acf-cf78e5a610d9"}}', 'readded@example.com', '295ce855-6eaf-403f-b4e7-f07d9b7806cf', '2026-12-20 07:06:06.195494+00'),
	(54, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'grant.created', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', '{"after": {"id": 15, "email": "unbound@example.com", "label": "4698eb", "agent_id": "4ebe3be7-7333-4c7a-a80e-74176249b737", "max_uses": 0, "use_count": 0, "created_at": "2026-12-20T07:06:06.231865Z", "expires_at": null, "granted_by": "d6e7932d-c856-4c0d-9acf-cf78e5a610d9", "last_used_at": null}, "before": null}', 'unbound@example.com', NULL, '2026-12-20 07:06:06.237286+00'),
	(55, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'grant.redeemed', NULL, '{"after": {"id": 15, "label": "4698eb", "use_count": 1}, "before": {"id": 15, "label": "4698eb", "use_count": 0}, "admission": {"id": 17, "user_id": null}}', NULL, NULL, '2026-12-20 07:06:06.25431+00'),
	(58, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'request.created', NULL, '{"after": {"id": "b738a993-c979-4813-8a6f-153bf4d4f5fb", "email": "approved@example.com", "message": "I am approved.", "agent_id": "4ebe3be7-7333-4c7a-a80e-74176249b737", "solution": null, "created_at": "2026-12-20T07:06:06.302672Z", "resolved_at": null, "requested_at": "2026-12-20T07:06:06.302672Z"}, "before": null}', 'approved@example.com', NULL, '2026-12-20 07:06:06.306994+00'),
	(59, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'request.approved', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', '{"after": {"id": "b738a993-c979-4813-8a6f-153bf4d4f5fb", "email": "approved@example.com", "message": "I am approved.", "agent_id": "4ebe3be7-7333-4c7a-a80e-74176249b737", "solution": "approved", "created_at": "2026-12-20T07:06:06.302672Z", "resolved_at": "2026-12-20T07:06:06.324975Z", "requested_at": "2026-12-20T07:06:06.302672Z"}, "before": {"id": "b738a993-c979-4813-8a6f-153bf4d4f5fb", "email": "approved@example.com", "message": "I am approved.", "agent_id": "4ebe3be7-7333-4c7a-a80e-74176249b737", "solution": null, "created_at": "2026-12-20T07:06:06.302672Z", "resolved_at": null, "requested_at": "2026-12-20T07:06:06.302672Z"}}', 'approved@example.com', NULL, '2026-12-20 07:06:06.334956+00'),
	(60, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'grant.created', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', '{"after": {"id": 17, "email": "approved@example.com", "label": "0c33a2", "agent_id": "4ebe3be7-7333-4c7a-a80e-74176249b737", "max_uses": 0, "use_count": 0, "created_at": "2026-12-20T07:06:06.32394Z", "expires_at": null, "granted_by": "d6e7932d-c856-4c0d-9acf-cf78e5a610d9", "last_used_at": null}, "before": null}', 'approved@example.com', NULL, '2026-12-20 07:06:06.335011+00'),
	(63, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'request.created', NULL, '{"after": {"id": "6d227bfd-b691-455e-ae1d-e2c37dff06a3", "email": "pending@example.com", "message": "I am pending.", "agent_id": "4ebe3be7-7333-4c7a-a80e-74176249b737", "solution": null, "created_at": "2026-12-20T07:06:06.378205Z", "resolved_at": null, "requested_at": "2026-12-20T07:06:06.378205Z"}, "before": null}', 'pending@example.com', NULL, '2026-12-20 07:06:06.381803+00'),
	(64, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'grant.created', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', '{"after": {"id": 18, "email": "queued@example.com", "label": "4fabf2", "agent_id": "4ebe3be7-7333-4c7a-a80e-74176249b737", "max_uses": 0, "use_count": 0, "created_at": "2026-12-20T07:06:06.395474Z", "expires_at": null, "granted_by": "d6e7932d-c856-4c0d-9acf-cf78e5a610d9", "last_used_at": null}, "before": null}', 'queued@example.com', NULL, '2026-12-20 07:06:06.400456+00'),
	(65, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'grant.created', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', '{"after": {"id": 19, "email": "bounced@example.com", "label": "badfd9", "agent_id": "4ebe3be7-7333-4c7a-a80e-74176249b737", "max_uses": 0, "use_count": 0, "created_at": "2026-12-20T07:06:06.416795Z", "expires_at": null, "granted_by": "d6e7932d-c856-4c0d-9acf-cf78e5a610d9", "last_used_at": null}, "before": null}', 'bounced@example.com', NULL, '2026-12-20 07:06:06.426452+00');
INSERT INTO genie_access.idempotency_records VALUES
	('\x9afbe49780c8eac948252839fe7dd2a5a2df8552087320a80aabd3085b58752d', '\x2ef9ce55f21348e13763e575ab8b7d80b0195be4c36970331351a642c295b8a6', 201, '\x01af28171a6224f3a6ad22a302c67391dde27e77a4d8ac1414b8d4092ce271d62cceccbf3a3f4467e258a055a84f7338b823ee35cac0457472480818bb5c5b2c4586b06afd21c0bd399c602e6cc65d0f5f3c20f3cda433138974f0b2cdc505eabd81f25e4dcbdfad9111067beb4780e1633706342332048180ce8648e802c5afc05913f84931f8201b5cb7bc380cba169f0c026497397c70b84b9d727bd17b41a02800d129ce81d8e4af5ce5edf0b56eec52e66378eba41ee4d5842673b7922ab2b5b5d50d421d95696bc9628a85dc440ffeb6733081fabf9ad0317102', '2090-01-01 00:00:00+00'),
	('\xa3e2888efb4f0cad6f03c783e1befd5c93061c92f286e4f7dfaa536ce60b7001', '\x9bead8f0b2c209f2a1e178a671e20f09584735cca424f64a4cf44321ebacb6ba', 201, '\x01af28171a6224f3a60d5fc20834ef1f0fffca0454db4ccbbd6b2efa8c21c1d91c096712d4788c2a0661cdff362749c3fa86b25e9ced298d4eff079a3d52dd778ade1d39b1ebf15bc17dd7658becb892be1b9ddeca3303e3e458d97f920e87024793221b10aa3a3281f37cf55a4cac89c61c19c1a72bc1c5304ad6301e359cfb06ffe8a1c230e6cb569cff1b461fea30d931c28da2670c6c838156cfef0fd90c28bfca6efb4175cad481107db0f694f30802cb114c67f84afc977d02656bb6ed52eeb4d4d31942f0378b553a48531e119a62176c4a7491591d0f8056c56c1fd6726546f90b1b8cb491b7fe2b015952f8b9abe55d519c6d8fecdabd26944f6517e749aa80cd631ed92eeb5ca93cdb1ea704', '2090-01-01 00:00:00+00'),
	('\xcc9c68c490b67841552e78574714cb6ea6267c26e1ba62fc103525040cdfd30b', '\xcf3ef4b2ae2b9ae61243397c376d901847d4d86bb59b09b0a9a6ecacbafe5fc5', 201, '\x01af28171a6224f3a620266cbac62c4464ca9f1d7d98f5683fc7bf1d0289c2f36cfc0c289c12c8076df6eb5c1fdfd7b72f598799edf89e8f411b454678675cea7e87b6ae895e56ccd3671c3344423d2276f898f7fe368fdfa0676cf1064d0bcc51dd4de14df09272b11ad46f8136c4a75b2746a9358a55562f22e7dc7a4b0408b62079d4991f7d1538b9d8fbe7ae8919954b132beb069d72c0b2809ec8ee38a8036dc347f28f79d3a886c119c2b9a801cdca01e2beac4097223bb2ac36fde6446c9a929f04be9d470ee7abecc03598990081dc3534c910b0f0aef52784ce3f5ee2a25d7c4d660d1da9a8fe531090d9ceb02a951d16c705a3ea80b7443d81e0a348fe73913191800a0ded6736a1acf50c90a21afc41e45b4d880bd63a10b6949cfee64a42b3d3c851a43c31757c47a835a2a1f4493d82781aec797903f5cd436c7bcada6fb81b6d7ec2dad3c0787c0cae3d32c54f838374bbe8418580ef246036917470631c74d813a0733776e2bbad74147cea5960ff721d57caccb7a5373d684bfd670cd664cfaff953411058fdc6bb44b74c0cb6d245b24ec94ad9cca2eea6c919a626371d4b6ae01899771090859d8b43d8ae0423f695762a521f9358266fbfa35da5b9ed7e403922811268fbefcada37876c517e90f677a72ea16a36459df7', '2090-01-01 00:00:00+00'),
	('\x119d78c5dd0877370708124e954c8972280946bf7b896b5b14f3e93bb19115bd', '\x66dd3282a51db9ddcf52c2d9a61590294d4a1e43db2c9368932679558b2aded6', 200, '\x01af28171a6224f3a6fadd2b5de0e5c5d617347bd10df219ad2d82c6d757a850bf81a89dd90ef0e054a179bca40b1f4970c042057d496fff2abd672dfbee1c22cca3ee198b46b1fe863a6793c4115768ffb4fb17eb6b45267c59c4ec6577e3c168db2e0765a4717dd71324e6cea247d4b03c85563cfc3407ae8e5c31ba3863ed98b41ce163331e772d445101f97e4badf0fcd25da15bf6a4839daf6593f02c28ca973ba54712c062fbd188ca5afd185703fff10397257482b93fbe0fcce61194ae73ee487a4561d1a9393b1d93c38ab32e42de698c5100a48dcf04d2117b2b238fee3d46b033c32b878764e67cc7ed1abf3158fe9e330c571b5580a316d107b26c33', '2090-01-01 00:00:00+00'),
	('\x88f40972402aeda87d45f9bf0d3b461751532f0d012535f69277c6f9cc588a4f', '\xe42b8544083c316ac1abf54363ea82c5296c5d02869c8dfe70da4e6ec6a3af74', 200, '\x01af28171a6224f3a601b885cf21b2dc1a4686cc96ad014d6d3dfa5dbb60f7a9a4a6b4acce41c30688bde3e03491099277c6518556fbaf8cbb2b2335beb3fbe8df5a05fb55bc330e5e3c050e17cb9c0e28366ce027eed6623b74d5af55c65436857e32464d8a31a4ad8d59176ed6a65d61bac2ef2a3720d06c56c41a0dd0d3473169fbfc97f38a901df53ec6f299509efc8bfe9bf50033f1b870d60e366d99ec4c99b8de43ddc9341e0c8d8116208f187502b33b50225260f8a20691113391b4c448f842b812eb71219dd4af4564ce927d2ffcea0f1aab21b34e914a30fa40d58be62dc58ff8a962217f747614d849a4959a99517077307adb27fc6dbb8557a93e5b', '2090-01-01 00:00:00+00'),
	('\x08c4bfe5e24f432e707481b7a0a20fa465f9c749973582a1a2210273f1807b59', '\xf5782fd61c63cb28672597f58492bc493a7263a2dbbe2eb78c4498f0b01fee11', 200, '\x01af28171a6224f3a6e564b87833d1a3b30d27485b63f549b243707b75a85fbe8a38ae25b89705466ec63ae4c30f7ee2b5da456213c24d46e0fd6f10e487d1e4d3bd01ee9d674902d24d3e86d5948421a52972edc8d4b0a03abe6da2dc8213016c3316c0a65a1e0dde5b8a8b3dfab761d566d27bf8379a97a57efd4c9cc10f5e2a08b621ec8ab816a92d5b2f4c9aacc12ff309a8de1f9e91bd22f71e73b07b2bd6c474a51d6584ddd249f102832d9de6031a45249f3bab81a942d5c5d418c3896b2d7ab3985638738c56605014aa54d4f4c6e13c0b79577d695b31015c6a45e9d42358666cfccd2a0254394ddd63046012c9476d211ad059bc5b0df5e8fc8ab85f3f', '2090-01-01 00:00:00+00'),
	('\x6c9fbc0dcf98d3c8e3fe52eea7cf16ba4e6e8cab3a78cff2c09080c4de959ddf', '\xd570604aded73e93db05251fcf546ccc4bc305d8489cb210c39be32f72a9575c', 200, '\x01af28171a6224f3a697d631dc0ddb1592324ce4762dbd2467e67450a1cd6517edfa4f70df2c33d0a358f7e4797f17943553b97d912203d7c9a230107d8df75c634ab1ae4950aee35c73c7cf20de841805f6bea022e39df3db424475e066dc67bb9fea758205706f8e21bc12bbb16e6ebc12697cc89fc5ff13e2d0ce0eab5da6c94ed66eb58184f977025f1b5b26d1be6699f8cee944f37d019d047e96ec098b5d66ea705e06e230e4613619f083e81b75e94ed4f2b2bce1537f7fe0357ab4d830204b2f9d58400fe5e2cb468b4414f9f201e5d0a431931c064bd1a28c8ae7cbe510b7feb9171d4e02144e38343f79166f28084925ff873d87ff8e7174a609c90db1', '2090-01-01 00:00:00+00'),
	('\x9c94450449fbb42b518d1d71bad637718fcb1b2dadb8274d9da6bb153178e9d1', '\x7af74dc43ad5297673d09afa8328ed1f0e7c7b707e11a9b974720c3945fc6771', 201, '\x01af28171a6224f3a6c41acbc0165e21bcf3fb159b7dbd41aba0c60d1a73ace85fea787610d2d3992d1111fd70738a09d3c6f41c4fda06c7feebd416edb8e5056c7a61c00afd1dab59c14f96ce0fb34336b89ce385d90a86860ee271d48b9722161249315346aca8cb94343e3a43a1a44f0875e7807859ffdaa6a76ea11adc89a7b63014f6bbcc9a42fbda8d7ab9221aa71875af4c6bcfb2f6e16781b0eaf297aed8ae3f23746e5a3753963e9fe24b079e1f821719932fe8f73577dba4eaf215118989e714bfdfbc1cbb98a114ce223f117d14ec03eed4fc2156acb6f4f611efabbc590c5b7899a85684f8d6176ae884d934b7ca17db38eb672af0c4108b9eab3c3bf4481d511b5dd0a4b2ce89df679dc0429c76096e286a1831', '2090-01-01 00:00:00+00'),
	('\xc8d029629f011a2e8d6777e7050b40b226db937f962b5727fe3375acb4e830c1', '\x640ea48ed0ee04b0db9465adf22e30c0ae8d38dab06d649ebe374f76005f4fe6', 200, '\x01af28171a6224f3a60b7f46c5c511fe99a04e2651fb2ae55b2536ed62f92bbfabad7dc150ef994640d82dccd01ed9bf9cf21609c2e672c91bf418892f503ca419a7bf15892c4e3a6e973e15e4f2fde311f18aaed0f8cc1e3a8cd01d9e9d4819', '2090-01-01 00:00:00+00'),
	('\xcaa66834cc1d2d5d0f0a1a0841439214c2813dfd4591a2ee0303bcd59554d5a2', '\xc0d4e4b2c5f3be3f41407f499ce877b92169a7da7700a20582bfe974e6665cc2', 201, '\x01af28171a6224f3a667edd6d67a7b96173bfdcfb538fb23e71c1e6cf2fefba35a82c1ed30ab5e413a513f50f2b320957fbc91df3e3418790a79702ccdf68a53ecd9a834932500e248464d72794024ab7fd6d175b187f7b93866a9f799ec68ca3382545d69cb4987867fa75472460bac41a2db567cdcc1b555c01f18b104915ada4c1b745c67e00238881c59227962f3683cc02372d5a02558b890aff07064cccb31daf247f807729ca59f7766b8a9ea3da973617a976a36527fbb1701c460b51ed288cc47b968a010d335a6b5', '2090-01-01 00:00:00+00'),
	('\x50fe7d0609b0adf6a747a399d8c88ce0bfad42fc45d5445bdd353995b152f583', '\xec0677ff585e601686369cb47ef86f89d96912476f165ce63ef0656c43bd3dd0', 201, '\x01af28171a6224f3a6c9289b483196b9be41e265894c3f1d54a12850aaaf5622c295e10a6c6500989f0dbeb94d7810b9de9085a412219aa35259da26343929f01cc070a8a79ee441077360634a20311a339f8a972e91442956164c15d166ad1d0dad6f430c8f3a07306ab20bd5bd03a0c4261501fff5acaa2c50b625b811da70ee18f571b74b1f91b268bf973f79a0f21282fefbe3157a67b6a7a0a6638519c766fb9a5e1acaf9f5d68bebd5fc6baae5d2afba2bfe16a986c56d4b4db4c890449e133a81e6f330c42e0af1d9a73ea94e94dc647cfd1f78fa36e1', '2090-01-01 00:00:00+00'),
	('\xacb7f05974f86a1c521746b4b85f23e7e10d3bc6faecd2565be8b89eb2c147ca', '\x9d7e358d86af0e8559c9fe9b3999b5992c2d438fcab557b71a53aeb8984f19bb', 201, '\x01af28171a6224f3a6f9d7df973907ccb363cb87129850b6ced7fca43cb1ba2fa1cf09dc68153b57691f964123dd1226baedef475267edc3a77eaeadbeba3a48399d393c6b4671d6447c0f3af5b5787b65a981c4e356be4a41a6cab37efbf8fcb35308f52c6a7a5dc41e3fca338df6caf884d8ac18862426c5027b4f219a53c5f483dc482b68a361e47ab7a41ea766fa6cc03dff6a23612b518e40c53d8e403f77daf93fac788d1764b61a6daa2a580205b0c5cdc0f143ae932b180a4c334b9e789802b79d34fa03bf10a93ab67a1c3022ea0fd8108f0285972d', '2090-01-01 00:00:00+00');
INSERT INTO genie_access.passes VALUES
	('\xa97c517204d53ff996b1deb4bef8e1e71a8679ca4995d09a6741606646faa799', 1, NULL, NULL, NULL, NULL),
	('\x234a2dc567d409b2907af664e46fcb15d1ebb2951a482f84245a77de24d9e80e', 2, NULL, NULL, NULL, NULL),
	('\xbef7ec1b13c7d0f9cbd957bf7030bc1ddf016cc455edaff4661989faca7d315b', 5, NULL, NULL, NULL, NULL),
	('\xcdf5c6f24cc8afac0ae93cddb482cffe200a54a4b690c7e0ad1589f8acc2077c', 6, NULL, NULL, NULL, NULL),
	('\xc316cb919134fca4882de183eacf2dc28137b913d1e1f40d85150825abc3e642', 6, NULL, NULL, NULL, NULL),
	('\xff353702158ee55f9ebc47e090f8990cb077123385dcde3c433cf169acf4b546', 8, NULL, NULL, NULL, NULL),
	('\x5b1f093e8c287ba840355a177a5ae3f0dbc40f131d1ba5aafc4181e256aca20d', 9, NULL, NULL, NULL, NULL),
	('\x33467ec823b4a14ad429ee41a0f2b34a10595fea8da71bac561254b0f2394a7d', 10, NULL, NULL, NULL, NULL),
	('\xa41905c68e072260158e61539a428b50ded7c16ec4d8488859310ea252d93171', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\xbd5206a7d04893721bd2dcfdb7c5b980df321d2dac583bbac058c7bd43c83779', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x9ce4e2746a1ed8ee221b869ee9991958994b2117732aa28cac70034220c58d8f', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\xf091c53cae93296a5d0e1924078ef46a094e8ad1d8c3786918063fa482d93ec6', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\xabe5ac66ad2121ae1054ef83ccbd69a5e7aaecdcf771c809d662774b14b46a1d', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\xf63610ab7f463749b410a749a77cee5be69cfd130e220b6657433cc15d9dd47d', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\xace674a25efce73738f78f5f73bc3c8158f86391f82228ef33b697b383d996e6', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x544ec2f0d1d900a2642b274967866f569f4cef90de22a7bed5661fbcc473bc40', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\xe113be1335a21c0afab0746f644fb45e95deebd7674a26cb9279b20195b29b58', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\xa73db1fd00d192fc5fde3909e53b6260a53359bceeccc1bd022f5037178289e1', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x76f4a4b2aa05fd50561ca0e1ff95fbdcbbccf78203a7fed1b2cff42e3665afa6', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x17a57009f102688a63b33f5455d9c05be799862a3817d4d2cff6d11db5fef7e1', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\xccd3e1c46d44aa6ddae42ae89bcb8bdc5c9d24403f22fd8658032b8d6917ac09', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x5698170fcdd19fbad0bad6e77de749c2a778569a9e748d51765a62969f0d0392', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x8656f06360fa4459c4284120c3e9504d9424ace9a595bb1994dfbdd9a9d110f5', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\xe503d803aa635f77171b031dd0c1c28186c7b347e78b599d27aba7b7b2c1080c', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x5f6a8d324a3b6752dabcdd6742bdae1d1848e4f5bf7229392dd1f4944bd46b3d', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x537a2f8efca0da46e5db1953984fd6f2dbc7c027e78187b737a9aa91713453f2', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\xf649e03132f15764d2ad8c7ffe52109d6bf72b0b8cd64a1e11d58cf545bc796c', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x2c17f7a20b10ce93e4131206bde58200320058db00cdc7aae8417581e12b15ba', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x09539e00e950acbf042da302f6aeb0afbd10fbe1aa2495dcfb0d7b0a4763b058', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x11ce4866b141e3111f94af4237d9eebc23811eea0b8afd32600e03e0d3b2a6ff', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x8223f2936c5d9ff6a5a213befd2ee6c0c8fc4edc79c4405aa88c5d8cf712b9dc', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x0d4886b9356778e853d1849629dbab23b8de1200d518fae664e4a33b9bfb8048', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x43bae9bdfa8d130091842f68e2ac0398c20281944c182ea606cc870ff3585ecb', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x880e45c7629c879a86c4ac135d893c2e8bd0b2ea0a6522da351c30d80fb68a92', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x6027312b2b3553aaa242fe6389ed501734fec75489ff88c73eb756147f6419e8', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\xb3dc66b8862b356f3342856c9a68c8f0a753158fab7aba808f0baa78d4e28180', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x4a07a4760375e5fe361589c2b0048cf70a68fd5995877ac36675427363718a82', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x4c634dab7f27f24ceeb9f3c6673facb057652152e47775f33ca02e14c997122a', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x397752f7bdd94ce450ac2562f29bb939f2228dfe1f91da1233d5d3a8307eb088', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\xe83f8f73715890fb579739fa8fcb7d541834915840fce9803c8fb4f454ca804f', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x0b63293deaf59a6bbe646cacc2ca4579d576d36b2f2fd04770df6cabf2957c91', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x3e19622be1ee34a75192c01f97a4bbcfdc5aefe22ce209a67f0cac707c4ebcf3', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x745bbc3d4a8931d2374d8f4f87360e565816a2667a97ffd547aa972dec216e7c', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x8ab24af3f5f0cfd23431369c382d1319c416c7adfee64463286491092cae0eb8', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\xdd707bf0857ccd71119a4731369614c3abed091e829a69a2db452d63b0ade552', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x13b491bdc418876e2d978b45b71e4cd64a10d9cebaddbc8ca4751f5aa7f73a44', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\xff5e7711cc8150e71e8d175d24d0aaa1b9add1f0ca7950072ca3bfb40da201bf', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x68a8e259a789395bad25743ac87118a75ddf50513d1f2a74325b1d97c2033555', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\xe1f5b2aede1cbcee079ecff59f4404d50c613c8cd1d93927f459445ed667d0fc', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\xed01f7e3aceac67e8c4e7a344ccc302ceadba6e0a03499a7c561a319d150ee36', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\xfafc338381f9314169ab70874a47c1f3cecc9e63b615282cf245d13947b9101b', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x93dc022c3ef8b81c3314ea2ba34afe88b92010f89185f433efb487b265778c38', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x5cb2c6d392f2507b5812cd8ae7f609324cde8fee8af62de5436a43c969148b9e', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x15d1c453530ea070b78c7f46f55af98f077c0cded45bc4498cc285ca036fcd03', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x2ae781b085fb1121d89e29619a0dadbae3ee2fc972ba78eaab4f7ca508b19576', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\xb77b953280dacf3b69b29648e10273db848e4d2d75be71f9a6cdd71fe73350f9', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\xe1f6d33c27c74a22667fbb876dba9f492e91a024494c4e53970b0ee2f33f4c62', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x023c287050023949b620f22b672d2c0e33c549fb209602702c9382d0ade8711b', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\xe967a7a1e649464aa79809e28d75f3515f6d2d0cc10e5ba9753d5fa2ef7a0218', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\xaaaaeab98d4c5319873230c43625d0e3685f9fdd0a750376e1a977125322fdf6', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x023d2da97dc8d999c22382503f70f07c0523a22836c85d3944f6c495589bb567', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\xf33a99bad1d4464529d79ddbecb0e38b50c024aa1427fa63f3cdba264f84263c', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\xeb4beb2b6b0d1607b9ce0cae9b019c8b763357e043aa1f4def55003e4f8442cc', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x50775497500ef66b8842fae7e3735706381f9550de0e10c92274ddbae3b618e5', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x746c685c74cf1711a645f91d7730d8465361f29208333bc5313a356d7eb62677', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x026fc166e7ffbc914d5d229e7e77fe941757e92ebb3264c92abcfe5a1e1ccd12', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\xa55f71b44850eed259d27b15c1386eed06b81b78a1bdad4850c430dc9a68e1eb', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\xf15c69fa6ea94ea3da99cf276b663746c8524af02eb9d07123d70ecc54285a67', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\xd350719e43a1c97864b0ca98ff80d921bd21fba2ea20bff3167fbb39567ffc26', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\xd52ef2aec59e0feaa434e4e1985b8fb35821f9809f9e4b43427ffc95f0928857', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\xbfb8d6a05498413a216fe3301817defe12b6bb26eeffcbfb9fa2e1f73fe304be', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\xa32a0fa3e05c5bf531f2e01f343d0434fb3349575ad2047ec45a0794c5535b60', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x987431446de43cd63ffed1c723c17f8e42b0fc9c989d098c4f34f47a58ef8354', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x104d3b6e58c03daf1ea0983ae35f5aad1015b8b50b62daf8f7ed1746e988146f', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x7555d17c42d92fe4080f62bb716bde002c4bc6b80f545895234a4479a2a9d2f9', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', NULL, 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', '2090-01-01 00:00:00+00'),
	('\x35cd789233992d316a38ad24ded76b93b799356f0eb6ca5cbf4094387e04e8cf', NULL, 'b2726647-d904-463b-a3a2-ad3e1fbf0339', NULL, 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', '2090-01-01 00:00:00+00'),
	('\x12c1695ee00678b03e28b3e6d9ce8098a60b3153a3b60a9a1bbf322dae149fd7', NULL, '34c481dc-a8b9-4bb2-ac90-41c17ab4b53d', NULL, 'f133b873-5a6f-4a1e-82e0-d6c82e1832ba', '2090-01-01 00:00:00+00'),
	('\x5971e47420603ea15905ba907a23afdc64372f4b16245a1470f6c99828bf74cd', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', NULL, 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', '2001-01-01 00:00:00+00'),
	('\x1d65a9156369224c333379463fb038a5a0dbd413bee73c3a8a5770c7489f4f9a', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x0cfa931b60ce13ea023f4516b6cae10b46cd919118a9de397dde95a5e3d4dbe1', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\xf70a500c77f78b2dac5ca0e6281543c3c5aead48a002cf702ce9dadb0ee20541', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x66391b8ccca4567b23ef6270dc66b0eaef45da0202d7564167a930e10108ce67', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\xfe3e435867f7a55067c692fd15ddaa6c614c9640163854535a438e38da2010be', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\xdb745a88ff48ee48f9ef339921ceaa2a04dce14e56907cfffc014e1ced2aca41', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x1d04845edba5880359fb330f85cfc257f00afe65b639ed431d7ae17efe5f2034', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\xd34a1d37c15ae49aa9f829930ce4f9de1dbe4033517c8939b2be5a14282c19f1', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x77c22d58ecb6c66a9b3fe9fa3fd9bbfdde4e512a82724429dc7a816c619760ee', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x0082b8dd363ce50a48eadc109e2c9e224ef8c3217c4d1a5ca287f325071b50d6', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x27d62dc4b33dbbb39c3c3101cbfda75be7bdded8919ab8b42d947152ac4fb155', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x5a954cb7322142a2d4b7dd91e2b5aa844a33ef2b2acc58ceb0c05a6abaf78c41', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x21a8e29d59e605069a3ef20f26d455d25826ce4510af8d4638abd0c66281747d', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x04a63eeae00f3dbc5405b10764717bab6baba39de1bad607f777d02ecc160e5a', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\xee607b6773b8f6131416e3c2a729f0116344f543f231ec5019a3c0e4df3cdb29', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x3711d694a2cc211189e706d8deaf1488f3337f1f73abe529bbe22da6bfe20435', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\xc47f6ee057718612bff89f597d7d9494fcac264dadc6fa3100a972cdb4da8c5b', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x81408d751555f2e033648d00f657cefe3a9c199751645814abb64adf1ed5280f', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x0479f7c3f76bcfe9f6f5bae36d15e64f740efc0ee928499402cecfac2b390e9f', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\xd2feda1d07afab656ccd9e44ada65f25313f3eb723ab163d6a27bf11d9a1f668', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\xf49448c44c1750b2af5adbdbcf738b98a14ee4a7ccf2ffbc5418c634cf8a97e5', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', '01a632c1-8929-466d-8436-aec70651d7a5', NULL, NULL),
	('\xf7648272e4b2210a4107648fc23cc34b6ee51dc6382f0f335fed5685a24eb235', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'b72ab786-c31c-47d1-aea9-c20bd85de8de', NULL, NULL),
	('\x92f2dd2b2b6ce81b5db3f804f5730e46452135ec6707ec60ef5df6b2b55ffd1c', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', '43caade5-eb07-4f29-bc9e-aebfa0640337', NULL, NULL),
	('\xdc277d8a08759904937220c532a11fa4062f3be45e9e036e2261fb6debdc4644', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\xba19447914700e638027abb2a80dfb4f4cf4106edc2c4af8d013dd3b3ca04b59', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x5b780bb7c74e1785fdb262e46730571e731493fea36c386747df428b5ecb3bcb', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x1b92c6c1ca52ab62045e17bbc4308f46a6276dab93a1ad8aa5d5ababdf66f36f', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x10ded447f48f583c872e2af57ff62b2959692286c50670bc4595425d1506daad', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\xdf3a5fa5df7a6525fbeedbbd5fac4a80958f50edfa8c76fe239797f34b97f7ae', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\xa144ad150b67d7383c561bdbd8e804f38e2401b71538aa95ff63b04a2a54ba31', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x2d9b63582ebbeff4bfd385ea71b2cce02a0bd02a19e0f52f61e4d89bc75b0466', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\xb6c4aea6baef0996b6e5dbf9eba02f814ac0d7ea68fdfb35079a6c4980e49b51', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\xf44a48c6dec48e00e6d9c6064a5fd09c21c31a5bc2432221aeb4dfb66dab888e', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x6424d1f15b5cca622fafd7006dbd59a76f641488e1096d68d176a39b34c59933', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x13d0af01835316e101d8a90f9c180622f5629878384355ad00efa51d7b4a87c6', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x78d98c05ea29d5cc36d5db114bf33c0194312eeb5c6905836ee5608a2f07a387', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x8de68bcfcc7dc6d38eff38b230845c917d4ef4e5534bae588ea92e37f903f12d', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x7409f3ae227a989e14e654cef7795d2fb7f51d49a282d52f04b40226a908c198', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x6b88a8026d46b68aea9596c5e6d7bb0f7e1601b2f58029a4d9504b76362daf31', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x154e55bfee3ad99d0338a5d81fcb6fa36d70e2b08b0c0c0a767d3d9f47934244', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x373430b1d1dca477a6d49150350c0b09f7c12b0e5f8e1824fbeac7ed8b7988ba', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\x1973416ab98a5e68c74128c3cbfa66545cd66fab9eda92e8a8f43b6ec8f04977', NULL, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', NULL, NULL),
	('\xb6438e8c09f2864262639548a618bc76318918cbd27310396be87dfc3360c946', 12, NULL, NULL, NULL, NULL),
	('\x12d3abc10c0a97f9fb13cbbf72ed78df7fbbd69c685ae8d101d6e595a634762d', 13, NULL, NULL, NULL, NULL),
	('\x55d30644bf653f6dc24b11cb5a52e8a13c60d5943582f47a39b24e1d1522c9eb', 15, NULL, NULL, NULL, NULL),
	('\x61b8895edbc19d576e44829072aad24a3b93ce7004e0c2f7535423eeeb0b1ea5', 17, NULL, NULL, NULL, NULL);
INSERT INTO genie_access.profiles VALUES
	('c2e74071-b814-46a3-9c14-a281f931622c', 'owner@example.com', 'Sample Owner', NULL, 'standard_user', '2026-12-20 07:06:03.394813+00', NULL, NULL),
	('d6e7932d-c856-4c0d-9acf-cf78e5a610d9', 'olive@example.com', 'Olive O''Brién', 'https://example.com/olive.png', 'standard_user', '2026-12-20 07:06:03.571756+00', NULL, NULL),
	('75c46240-9ae1-4853-964c-bcfe5cf74050', 'admin@example.com', 'Admin', NULL, 'internal_admin', '2026-12-20 07:06:03.622083+00', NULL, NULL),
	('69260daa-aa80-4ab9-97aa-3508ae6a78bf', 'guest@example.com', 'Guest', NULL, 'consumer', '2026-12-20 07:06:03.648647+00', NULL, NULL),
	('dd1c8b8d-cc42-42e1-8d13-c2d4351bbbae', 'member@example.com', 'Member', NULL, 'standard_user', '2026-12-20 07:06:03.822584+00', NULL, NULL),
	('01a632c1-8929-466d-8436-aec70651d7a5', 'bound@example.com', 'Bound', NULL, 'standard_user', '2026-12-20 07:06:03.843176+00', NULL, NULL),
	('b72ab786-c31c-47d1-aea9-c20bd85de8de', 'lapsed@example.com', 'Lapsed', NULL, 'standard_user', '2026-12-20 07:06:03.86079+00', NULL, NULL),
	('ac41d624-f98c-4dc1-8f4b-4426df2a89f9', 'renewed@example.com', 'Renewed', NULL, 'standard_user', '2026-12-20 07:06:03.883188+00', NULL, NULL),
	('295ce855-6eaf-403f-b4e7-f07d9b7806cf', 'readded@example.com', 'Readded', NULL, 'standard_user', '2026-12-20 07:06:03.894846+00', NULL, NULL),
	('4fa76458-46f3-4b66-8eac-1fa12d02833f', 'jwt@example.com', 'Jay', NULL, 'consumer', '2026-12-20 07:06:03.940708+00', NULL, 1700000000),
	('8afca6af-a7eb-49a0-86be-003c7dcfbca2', NULL, NULL, NULL, 'consumer', '2026-12-20 07:06:03.957118+00', NULL, NULL),
	('43caade5-eb07-4f29-bc9e-aebfa0640337', 'moved-on@example.com', 'Moved', NULL, 'standard_user', '2026-12-20 07:06:03.911503+00', NULL, 1797750367),
	('c4ddbc25-6bdf-41f3-ab52-b97cd064975e', NULL, NULL, NULL, 'standard_user', '2026-12-20 07:06:03.926596+00', '2026-12-20 07:06:06.122945+00', NULL),
	('f133b873-5a6f-4a1e-82e0-d6c82e1832ba', 'heir-now@example.com', 'Heir', NULL, 'standard_user', '2026-12-20 07:06:03.806237+00', NULL, 1797750368);
INSERT INTO genie_access.quota_uses OVERRIDING SYSTEM VALUE VALUES
	(1, 'invitations', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', 1, '2090-01-01 00:00:00+00'),
	(2, 'invitations', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', 1, '2090-01-01 00:00:00+00'),
	(3, 'invitations', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', 1, '2090-01-01 00:00:00+00'),
	(4, 'invitations', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', 1, '2090-01-01 00:00:00+00'),
	(5, 'invitations', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', 1, '2090-01-01 00:00:00+00'),
	(6, 'invitations', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', 1, '2090-01-01 00:00:00+00'),
	(7, 'invitations', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', 1, '2090-01-01 00:00:00+00'),
	(8, 'invitations', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', 1, '2090-01-01 00:00:00+00'),
	(9, 'request-notices', '4ebe3be7-7333-4c7a-a80e-74176249b737', 1, '2090-01-01 00:00:00+00'),
	(10, 'request-notices', '4ebe3be7-7333-4c7a-a80e-74176249b737', 1, '2090-01-01 00:00:00+00'),
	(11, 'request-notices', '4ebe3be7-7333-4c7a-a80e-74176249b737', 1, '2090-01-01 00:00:00+00'),
	(12, 'invitations', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', 1, '2090-01-01 00:00:00+00'),
	(13, 'invitations', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', 1, '2090-01-01 00:00:00+00'),
	(14, 'sign-in-mails', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', 1, '2090-01-01 00:00:00+00'),
	(15, 'sign-in-mails', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', 1, '2090-01-01 00:00:00+00'),
	(16, 'sign-in-mails', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', 1, '2090-01-01 00:00:00+00'),
	(17, 'sign-in-mails', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', 1, '2090-01-01 00:00:00+00'),
	(18, 'sign-in-mails', 'f133b873-5a6f-4a1e-82e0-d6c82e1832ba', 1, '2090-01-01 00:00:00+00'),
	(19, 'sign-in-mails', '69260daa-aa80-4ab9-97aa-3508ae6a78bf', 1, '2090-01-01 00:00:00+00'),
	(20, 'sign-in-mails', '69260daa-aa80-4ab9-97aa-3508ae6a78bf', 1, '2090-01-01 00:00:00+00'),
	(21, 'sign-in-mails', '69260daa-aa80-4ab9-97aa-3508ae6a78bf', 1, '2090-01-01 00:00:00+00'),
	(22, 'sign-in-mails', '69260daa-aa80-4ab9-97aa-3508ae6a78bf', 1, '2090-01-01 00:00:00+00'),
	(23, 'sign-in-mails', '69260daa-aa80-4ab9-97aa-3508ae6a78bf', 1, '2090-01-01 00:00:00+00');
INSERT INTO genie_access.sealing_keys VALUES
	('\x01af28171a6224f3a6');
INSERT INTO genie_access.sessions VALUES
	('\x48d18d63e0f6dba822d767811ef7b58aa729ae60f47c2aca4b42c0e16e78c487', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', '2090-01-01 00:00:00+00'),
	('\xba21b6f64696221f2bf1de662a658eb82d83f1409efbbe4c8c902833064baf84', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', '2001-01-01 00:00:00+00');
INSERT INTO genie_access.sign_in_codes VALUES
	('\x790d54dac75d90c6f2405ac6a524b0a1f274993f1301022f8e1b8ce52ff87471', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', '\x6ee1fc187cdf889e1cd072382d9c8cfd781b912e59837e71d6d42ca27279af07', '2090-01-01 00:00:00+00'),
	('\x4828bf655bcd77727ce11d25e7e1941f5ba2b63635ae5283afb503d11cdc33ed', 'f133b873-5a6f-4a1e-82e0-d6c82e1832ba', '\x96013b58811e387e9c892795320df7e5a6b7dd67f9ee503419419a6203681e9c', '2090-01-01 00:00:00+00'),
	('\x36454e84d7b997bf5a6707ed0c48e23f0a6aef8fcd6e71b49c940ec4b068500c', '69260daa-aa80-4ab9-97aa-3508ae6a78bf', '\x513935c4d2db2d2d984dff1d68397f6e2ac8c4e5c48c92bd98e02bdc90b7aefe', '2090-01-01 00:00:00+00'),
	('\x6caff8fef540acaeafd13c89ade6b113097d0777756b9ee272e3b935b416e729', '69260daa-aa80-4ab9-97aa-3508ae6a78bf', '\x513935c4d2db2d2d984dff1d68397f6e2ac8c4e5c48c92bd98e02bdc90b7aefe', '2090-01-01 00:00:00+00'),
	('\x156f22169685651fcfce5a2088367a815eeec65a28a9a5bafbf75a917c25c02f', '69260daa-aa80-4ab9-97aa-3508ae6a78bf', '\x513935c4d2db2d2d984dff1d68397f6e2ac8c4e5c48c92bd98e02bdc90b7aefe', '2090-01-01 00:00:00+00'),
	('\xf751fa6f331acba0a61edd1ef3ac66beaef99d4f9c8106853579581fbb329b3a', '69260daa-aa80-4ab9-97aa-3508ae6a78bf', '\x513935c4d2db2d2d984dff1d68397f6e2ac8c4e5c48c92bd98e02bdc90b7aefe', '2090-01-01 00:00:00+00'),
	('\x94254f1d9792c0ddb9f200d0221fb9f3df1c93463da017a0a8c98a206e8e8c43', '69260daa-aa80-4ab9-97aa-3508ae6a78bf', '\x513935c4d2db2d2d984dff1d68397f6e2ac8c4e5c48c92bd98e02bdc90b7aefe', '2090-01-01 00:00:00+00'),
	('\x8c454079ca1ed1f476c60732867f6fa87df2cea23240b9247a4bcea31da790c7', 'd6e7932d-c856-4c0d-9acf-cf78e5a610d9', '\x6ee1fc187cdf889e1cd072382d9c8cfd781b912e59837e71d6d42ca27279af07', '2001-01-01 00:00:00+00');
INSERT INTO genie_access.webhooks OVERRIDING SYSTEM VALUE VALUES
	('6ac2024d-e380-4e01-aed0-ffc05d990e8b', 1, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'http://127.0.0.1:38003/well', NULL, '\x01af28171a6224f3a67a4aa6ff773adbb54c660f9150cb34fd6fffeddd3cf976b27fd665e62e9aee0952bcce64672d18c039832c9098fd7e4bb720727813eb521f6fbe57e3d82b4b520b23894a2104f40b02b06e67f7e9', false),
	('e48a5a3a-3175-41ec-a546-772c076ad8b9', 2, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'http://127.0.0.1:38003/busy', '{grant.created}', '\x01af28171a6224f3a6b10354df5317981ba081bbbcc47a8a8e6a967023b8c8a8b7f2a7dfe3bf11780e87cf8a3e62662fe4638ce728a79196132e22ea8c94258e19c3de043a7d98570dcee5a8d4e06db1bf442ed84ddabb', false),
	('daf47b94-c16e-4d57-9c9b-5a0270a57597', 3, '4ebe3be7-7333-4c7a-a80e-74176249b737', 'http://127.0.0.1:38003/gone', '{grant.created}', '\x01af28171a6224f3a6f62a0047caf1cb59336d026d505a4edb67b41451e41c37367e5ac29ff5aa3ff1761da8b2298d424fbe869b003dd730e85db19303b61fd8e25afca9ceb08672e3c5bb607e57bc5b6f7e9906a82710', true);
SELECT pg_catalog.setval('genie_access.admissions_id_seq', 17, true);
SELECT pg_catalog.setval('genie_access.agent_access_grants_id_seq', 20, true);
SELECT pg_catalog.setval('genie_access.agent_access_requests_seq_seq', 3, true);
SELECT pg_catalog.setval('genie_access.agent_users_seq_seq', 9, true);
SELECT pg_catalog.setval('genie_access.agents_seq_seq', 5, true);
SELECT pg_catalog.setval('genie_access.api_keys_seq_seq', 6, true);
SELECT pg_catalog.setval('genie_access.deliveries_id_seq', 27, true);
SELECT pg_catalog.setval('genie_access.events_id_seq', 66, true);
SELECT pg_catalog.setval('genie_access.quota_uses_id_seq', 23, true);
SELECT pg_catalog.setval('genie_access.webhooks_seq_seq', 3, true);
ALTER TABLE ONLY genie_access.__diesel_schema_migrations
    ADD CONSTRAINT __diesel_schema_migrations_pkey PRIMARY KEY (version);
ALTER TABLE ONLY genie_access.admissions
    ADD CONSTRAINT admissions_pkey PRIMARY KEY (id);
ALTER TABLE ONLY genie_access.agent_access_grants
    ADD CONSTRAINT agent_access_grants_pkey PRIMARY KEY (id);
ALTER TABLE ONLY genie_access.agent_access_grants
    ADD CONSTRAINT agent_access_grants_token_digest_key UNIQUE (token_digest);
ALTER TABLE ONLY genie_access.agent_access_requests
    ADD CONSTRAINT agent_access_requests_pkey PRIMARY KEY (id);
ALTER TABLE ONLY genie_access.agent_users
    ADD CONSTRAINT agent_users_pkey PRIMARY KEY (agent_id, user_id) INCLUDE (expires_at);
ALTER TABLE ONLY genie_access.agents
    ADD CONSTRAINT agents_pkey PRIMARY KEY (id);
ALTER TABLE ONLY genie_access.agents
    ADD CONSTRAINT agents_seq_key UNIQUE (seq);
ALTER TABLE ONLY genie_access.agents
    ADD CONSTRAINT agents_url_name_key UNIQUE (url_name);
ALTER TABLE ONLY genie_access.api_keys
    ADD CONSTRAINT api_keys_digest_key UNIQUE (digest);
ALTER TABLE ONLY genie_access.api_keys
    ADD CONSTRAINT api_keys_pkey PRIMARY KEY (id);
ALTER TABLE ONLY genie_access.deliveries
    ADD CONSTRAINT deliveries_pkey PRIMARY KEY (id);
ALTER TABLE ONLY genie_access.events
    ADD CONSTRAINT events_pkey PRIMARY KEY (id);
ALTER TABLE ONLY genie_access.idempotency_records
    ADD CONSTRAINT idempotency_records_pkey PRIMARY KEY (scope_digest);
ALTER TABLE ONLY genie_access.passes
    ADD CONSTRAINT passes_pkey PRIMARY KEY (digest);
ALTER TABLE ONLY genie_access.profiles
    ADD CONSTRAINT profiles_email_key UNIQUE (email);
ALTER TABLE ONLY genie_access.profiles
    ADD CONSTRAINT profiles_pkey PRIMARY KEY (id);
ALTER TABLE ONLY genie_access.quota_uses
    ADD CONSTRAINT quota_uses_pkey PRIMARY KEY (id);
ALTER TABLE ONLY genie_access.sealing_keys
    ADD CONSTRAINT sealing_keys_pkey PRIMARY KEY (fingerprint);
ALTER TABLE ONLY genie_access.sessions
    ADD CONSTRAINT sessions_pkey PRIMARY KEY (digest);
ALTER TABLE ONLY genie_access.sign_in_codes
    ADD CONSTRAINT sign_in_codes_pkey PRIMARY KEY (digest);
ALTER TABLE ONLY genie_access.webhooks
    ADD CONSTRAINT webhooks_pkey PRIMARY KEY (id);
CREATE INDEX admissions_grant_id_id_idx ON genie_access.admissions USING btree (grant_id, id);
CREATE UNIQUE INDEX admissions_user_id_agent_id_grant_id_idx ON genie_access.admissions USING btree (user_id, agent_id, grant_id) WHERE (user_id IS NOT NULL);
CREATE INDEX agent_access_grants_agent_id_expr_id_idx ON genie_access.agent_access_grants USING btree (agent_id, ((email IS NOT NULL)), id);
CREATE INDEX agent_access_grants_agent_id_id_idx ON genie_access.agent_access_grants USING btree (agent_id, id);
CREATE INDEX agent_access_grants_agent_id_user_id_idx ON genie_access.agent_access_grants USING btree (agent_id, user_id) WHERE (user_id IS NOT NULL);
CREATE UNIQUE INDEX agent_access_grants_email_agent_id_idx ON genie_access.agent_access_grants USING btree (email, agent_id) WHERE (email IS NOT NULL);
CREATE INDEX agent_access_grants_granted_by_idx ON genie_access.agent_access_grants USING btree (granted_by);
CREATE INDEX agent_access_requests_agent_id_coalesce_seq_idx ON genie_access.agent_access_requests USING btree (agent_id, COALESCE(solution, 'pending'::text), seq);
CREATE UNIQUE INDEX agent_access_requests_agent_id_email_idx ON genie_access.agent_access_requests USING btree (agent_id, email) WHERE (solution IS NULL);
CREATE INDEX agent_access_requests_agent_id_seq_idx ON genie_access.agent_access_requests USING btree (agent_id, seq);
CREATE INDEX agent_access_requests_email_idx ON genie_access.agent_access_requests USING btree (email);
CREATE INDEX agent_users_agent_id_seq_user_id_granted_by_expires_at_crea_idx ON genie_access.agent_users USING btree (agent_id, seq) INCLUDE (user_id, granted_by, expires_at, created_at);
CREATE INDEX agent_users_granted_by_idx ON genie_access.agent_users USING btree (granted_by);
CREATE INDEX agent_users_user_id_agent_id_idx ON genie_access.agent_users USING btree (user_id, agent_id);
CREATE INDEX agents_owner_id_seq_idx ON genie_access.agents USING btree (owner_id, seq);
CREATE INDEX api_keys_user_id_seq_idx ON genie_access.api_keys USING btree (user_id, seq);
CREATE INDEX deliveries_about_idx ON genie_access.deliveries USING btree (about) WHERE (about IS NOT NULL);
CREATE INDEX deliveries_agent_id_id_idx ON genie_access.deliveries USING btree (agent_id, id);
CREATE INDEX deliveries_agent_id_state_id_idx ON genie_access.deliveries USING btree (agent_id, state, id);
CREATE INDEX deliveries_agent_id_turn_idx ON genie_access.deliveries USING btree (agent_id, turn) WHERE ((state = 'pending'::text) AND (webhook_id IS NULL));
CREATE INDEX deliveries_event_id_idx ON genie_access.deliveries USING btree (event_id) WHERE (event_id IS NOT NULL);
CREATE INDEX deliveries_recipient_idx ON genie_access.deliveries USING btree (recipient) WHERE (recipient IS NOT NULL);
CREATE INDEX deliveries_state_finished_at_idx ON genie_access.deliveries USING btree (state, finished_at) WHERE (finished_at IS NOT NULL);
CREATE INDEX deliveries_turn_id_idx ON genie_access.deliveries USING btree (turn, id) WHERE ((state = 'pending'::text) AND (webhook_id IS NULL));
CREATE INDEX deliveries_webhook_id_idx ON genie_access.deliveries USING btree (webhook_id) WHERE (webhook_id IS NOT NULL);
CREATE INDEX deliveries_webhook_id_next_attempt_at_id_idx ON genie_access.deliveries USING btree (webhook_id, next_attempt_at, id) WHERE ((state = 'pending'::text) AND (webhook_id IS NOT NULL));
CREATE INDEX events_agent_id_id_idx ON genie_access.events USING btree (agent_id, id);
CREATE INDEX events_email_idx ON genie_access.events USING btree (email) WHERE (email IS NOT NULL);
CREATE INDEX events_user_id_idx ON genie_access.events USING btree (user_id) WHERE (user_id IS NOT NULL);
CREATE INDEX idempotency_records_expires_at_idx ON genie_access.idempotency_records USING btree (expires_at);
CREATE INDEX passes_admission_id_idx ON genie_access.passes USING btree (admission_id) WHERE (admission_id IS NOT NULL);
CREATE INDEX passes_agent_id_user_id_idx ON genie_access.passes USING btree (agent_id, user_id) WHERE (agent_id IS NOT NULL);
CREATE INDEX passes_expires_at_idx ON genie_access.passes USING btree (expires_at) WHERE (expires_at IS NOT NULL);
CREATE INDEX passes_owner_id_idx ON genie_access.passes USING btree (owner_id) WHERE (owner_id IS NOT NULL);
CREATE INDEX quota_uses_expires_at_idx ON genie_access.quota_uses USING btree (expires_at);
CREATE INDEX quota_uses_subject_quota_expires_at_idx ON genie_access.quota_uses USING btree (subject, quota, expires_at);
CREATE INDEX sessions_expires_at_idx ON genie_access.sessions USING btree (expires_at);
CREATE INDEX sessions_user_id_idx ON genie_access.sessions USING btree (user_id);
CREATE INDEX sign_in_codes_expires_at_idx ON genie_access.sign_in_codes USING btree (expires_at);
CREATE INDEX sign_in_codes_user_id_idx ON genie_access.sign_in_codes USING btree (user_id);
CREATE INDEX webhooks_agent_id_seq_idx ON genie_access.webhooks USING btree (agent_id, seq);
ALTER TABLE ONLY genie_access.admissions
    ADD CONSTRAINT admissions_grant_id_fkey FOREIGN KEY (grant_id) REFERENCES genie_access.agent_access_grants(id) ON DELETE CASCADE;
ALTER TABLE ONLY genie_access.admissions
    ADD CONSTRAINT admissions_user_id_fkey FOREIGN KEY (user_id) REFERENCES genie_access.profiles(id);
ALTER TABLE ONLY genie_access.agent_access_grants
    ADD CONSTRAINT agent_access_grants_agent_id_fkey FOREIGN KEY (agent_id) REFERENCES genie_access.agents(id) ON DELETE CASCADE;
ALTER TABLE ONLY genie_access.agent_access_grants
    ADD CONSTRAINT agent_access_grants_agent_id_user_id_fkey FOREIGN KEY (agent_id, user_id) REFERENCES genie_access.agent_users(agent_id, user_id) ON DELETE CASCADE;
ALTER TABLE ONLY genie_access.agent_access_grants
    ADD CONSTRAINT agent_access_grants_granted_by_fkey FOREIGN KEY (granted_by) REFERENCES genie_access.profiles(id);
ALTER TABLE ONLY genie_access.agent_access_requests
    ADD CONSTRAINT agent_access_requests_agent_id_fkey FOREIGN KEY (agent_id) REFERENCES genie_access.agents(id) ON DELETE CASCADE;
ALTER TABLE ONLY genie_access.agent_users
    ADD CONSTRAINT agent_users_agent_id_fkey FOREIGN KEY (agent_id) REFERENCES genie_access.agents(id) ON DELETE CASCADE;
ALTER TABLE ONLY genie_access.agent_users
    ADD CONSTRAINT agent_users_granted_by_fkey FOREIGN KEY (granted_by) REFERENCES genie_access.profiles(id);
ALTER TABLE ONLY genie_access.agent_users
    ADD CONSTRAINT agent_users_user_id_fkey FOREIGN KEY (user_id) REFERENCES genie_access.profiles(id);
ALTER TABLE ONLY genie_access.agents
    ADD CONSTRAINT agents_owner_id_fkey FOREIGN KEY (owner_id) REFERENCES genie_access.profiles(id);
ALTER TABLE ONLY genie_access.api_keys
    ADD CONSTRAINT api_keys_user_id_fkey FOREIGN KEY (user_id) REFERENCES genie_access.profiles(id);
ALTER TABLE ONLY genie_access.deliveries
    ADD CONSTRAINT deliveries_agent_id_fkey FOREIGN KEY (agent_id) REFERENCES genie_access.agents(id) ON DELETE CASCADE;
ALTER TABLE ONLY genie_access.deliveries
    ADD CONSTRAINT deliveries_event_id_fkey FOREIGN KEY (event_id) REFERENCES genie_access.events(id) ON DELETE CASCADE;
ALTER TABLE ONLY genie_access.deliveries
    ADD CONSTRAINT deliveries_webhook_id_fkey FOREIGN KEY (webhook_id) REFERENCES genie_access.webhooks(id) ON DELETE CASCADE;
ALTER TABLE ONLY genie_access.events
    ADD CONSTRAINT events_agent_id_fkey FOREIGN KEY (agent_id) REFERENCES genie_access.agents(id) ON DELETE CASCADE;
ALTER TABLE ONLY genie_access.passes
    ADD CONSTRAINT passes_admission_id_fkey FOREIGN KEY (admission_id) REFERENCES genie_access.admissions(id) ON DELETE CASCADE;
ALTER TABLE ONLY genie_access.passes
    ADD CONSTRAINT passes_agent_id_fkey FOREIGN KEY (agent_id) REFERENCES genie_access.agents(id) ON DELETE CASCADE;
ALTER TABLE ONLY genie_access.passes
    ADD CONSTRAINT passes_agent_id_user_id_fkey FOREIGN KEY (agent_id, user_id) REFERENCES genie_access.agent_users(agent_id, user_id) ON DELETE CASCADE;
ALTER TABLE ONLY genie_access.passes
    ADD CONSTRAINT passes_owner_id_fkey FOREIGN KEY (owner_id) REFERENCES genie_access.profiles(id);
ALTER TABLE ONLY genie_access.sessions
    ADD CONSTRAINT sessions_user_id_fkey FOREIGN KEY (user_id) REFERENCES genie_access.profiles(id);
ALTER TABLE ONLY genie_access.sign_in_codes
    ADD CONSTRAINT sign_in_codes_user_id_fkey FOREIGN KEY (user_id) REFERENCES genie_access.profiles(id);
ALTER TABLE ONLY genie_access.webhooks
    ADD CONSTRAINT webhooks_agent_id_fkey FOREIGN KEY (agent_id) REFERENCES genie_access.agents(id) ON DELETE CASCADE;
