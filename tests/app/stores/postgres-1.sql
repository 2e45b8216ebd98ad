-- The jobs of format-3.db in the first PostgreSQL format, as pg_dump gives them.
SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
CREATE FUNCTION public.announce_job() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    PERFORM pg_notify('locarray', coalesce(NEW.id, OLD.id));
    RETURN NULL;
END
$$;
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE public._sqlx_migrations (
    version bigint NOT NULL,
    description text NOT NULL,
    installed_on timestamp with time zone DEFAULT now() NOT NULL,
    success boolean NOT NULL,
    checksum bytea NOT NULL,
    execution_time bigint NOT NULL
);
CREATE TABLE public.jobs (
    seq bigint NOT NULL,
    id text NOT NULL,
    name text,
    status text NOT NULL,
    attempt bigint DEFAULT 0 NOT NULL,
    cancel_requested bigint DEFAULT 0 NOT NULL,
    timeout_s bigint NOT NULL,
    created_at text NOT NULL COLLATE pg_catalog."C",
    started_at text COLLATE pg_catalog."C",
    finished_at text COLLATE pg_catalog."C",
    request text NOT NULL,
    warnings text NOT NULL,
    progress text,
    result text,
    error text,
    lease_until bigint DEFAULT 0 NOT NULL,
    crashes bigint DEFAULT 0 NOT NULL,
    small bigint DEFAULT 0 NOT NULL,
    memory_bytes bigint DEFAULT 0 NOT NULL,
    idempotency_key text,
    fingerprint text,
    reused_from text,
    earlier_progress text
);
ALTER TABLE public.jobs ALTER COLUMN seq ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.jobs_seq_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.probe (
    writes bigint NOT NULL
);
CREATE TABLE public.suites (
    job_id text NOT NULL,
    factors text NOT NULL,
    cells bytea NOT NULL,
    ids text,
    kept_rows bigint DEFAULT 0 NOT NULL,
    origin text DEFAULT '{}'::text NOT NULL,
    summary text
);
COPY public._sqlx_migrations (version, description, installed_on, success, checksum, execution_time) FROM stdin;
1	jobs	2026-12-21 11:14:14.065891+00	t	\\xca0bad1b1fe5efc0d5600fda9bd8547a8eebb34beef57662b848496f7f461d63644cc97f485af1c5082292e0b1bb640b	19842639
\.
COPY public.jobs (seq, id, name, status, attempt, cancel_requested, timeout_s, created_at, started_at, finished_at, request, warnings, progress, result, error, lease_until, crashes, small, memory_bytes, idempotency_key, fingerprint, reused_from, earlier_progress) FROM stdin;
1	5b70beee-57db-4ffc-a28b-b4fddbe18c52	keyed	succeeded	1	0	3600	2026-12-21T11:14:09.623Z	2026-12-21T11:14:09.626Z	2026-12-21T11:14:09.631Z	{"name":"keyed","levels":"2^3","kind":"locating","strength":2,"faults":1,"separation":1,"algorithm":"search","seed":0,"effort":"normal"}	[]	{"stage":"verification","elapsed_s":0.00122,"best_rows":6,"lower_bound":6,"improvements":[{"elapsed_s":0.001067,"rows":8},{"elapsed_s":0.00122,"rows":6}],"stages":[{"name":"first_suite","title":"First suite","elapsed_s":0.000086,"done":1.0,"rows":8},{"name":"verification","title":"Final check","elapsed_s":0.000057,"done":1.0,"rows":8,"best_rows":8,"pairs_compared":81,"pairs_left":0},{"name":"search","title":"Search for fewer rows","elapsed_s":0.000117,"done":1.0,"rows":8,"best_rows":8},{"name":"verification","title":"Final check","elapsed_s":0.000016,"done":1.0,"rows":6,"best_rows":6,"pairs_compared":45,"pairs_left":0}]}	{"row_count":6,"kept_row_count":0,"lower_bound":6,"verified":true,"stopped_by":"lower_bound","elapsed_s":0.00122,"stages":[{"name":"first_suite","title":"First suite","elapsed_s":0.000086,"done":1.0,"rows":8},{"name":"verification","title":"Final check","elapsed_s":0.000057,"done":1.0,"rows":8,"best_rows":8,"pairs_compared":81,"pairs_left":0},{"name":"search","title":"Search for fewer rows","elapsed_s":0.000117,"done":1.0,"rows":8,"best_rows":8},{"name":"verification","title":"Final check","elapsed_s":0.000016,"done":1.0,"rows":6,"best_rows":6,"pairs_compared":45,"pairs_left":0}],"valid_interactions":12,"impossible":{"interaction_count":0,"combination_count":0,"combinations":[],"truncated":false},"indistinguishable":{"group_count":0,"pair_count":0,"interaction_count":0,"interaction_pair_count":0,"groups":[],"truncated":false}}	\N	0	0	1	12584075	build-17	c37770cb31c40f4cb9d94a9a16372b42376acd4679e30d1ff76c0911f0d74110	\N	\N
2	cb829094-59f9-4cb6-bc87-6f6a2e72d49e	reused	succeeded	0	0	3600	2026-12-21T11:14:09.639Z	2026-12-21T11:14:09.639Z	2026-12-21T11:14:09.639Z	{"name":"reused","levels":"2^3","kind":"locating","strength":2,"faults":1,"separation":1,"algorithm":"search","seed":0,"effort":"normal"}	[]	{"stage":"verification","elapsed_s":0.00122,"best_rows":6,"lower_bound":6,"improvements":[{"elapsed_s":0.001067,"rows":8},{"elapsed_s":0.00122,"rows":6}],"stages":[{"name":"first_suite","title":"First suite","elapsed_s":0.000086,"done":1.0,"rows":8},{"name":"verification","title":"Final check","elapsed_s":0.000057,"done":1.0,"rows":8,"best_rows":8,"pairs_compared":81,"pairs_left":0},{"name":"search","title":"Search for fewer rows","elapsed_s":0.000117,"done":1.0,"rows":8,"best_rows":8},{"name":"verification","title":"Final check","elapsed_s":0.000016,"done":1.0,"rows":6,"best_rows":6,"pairs_compared":45,"pairs_left":0}]}	{"row_count":6,"kept_row_count":0,"lower_bound":6,"verified":true,"stopped_by":"lower_bound","elapsed_s":0.00122,"stages":[{"name":"first_suite","title":"First suite","elapsed_s":0.000086,"done":1.0,"rows":8},{"name":"verification","title":"Final check","elapsed_s":0.000057,"done":1.0,"rows":8,"best_rows":8,"pairs_compared":81,"pairs_left":0},{"name":"search","title":"Search for fewer rows","elapsed_s":0.000117,"done":1.0,"rows":8,"best_rows":8},{"name":"verification","title":"Final check","elapsed_s":0.000016,"done":1.0,"rows":6,"best_rows":6,"pairs_compared":45,"pairs_left":0}],"valid_interactions":12,"impossible":{"interaction_count":0,"combination_count":0,"combinations":[],"truncated":false},"indistinguishable":{"group_count":0,"pair_count":0,"interaction_count":0,"interaction_pair_count":0,"groups":[],"truncated":false}}	\N	0	0	0	0	\N	c37770cb31c40f4cb9d94a9a16372b42376acd4679e30d1ff76c0911f0d74110	5b70beee-57db-4ffc-a28b-b4fddbe18c52	\N
3	d08b6633-00b2-4757-919c-6832efe0615f	rules and kept rows	succeeded	1	0	3600	2026-12-21T11:14:09.648Z	2026-12-21T11:14:09.650Z	2026-12-21T11:14:09.658Z	{"name":"rules and kept rows","factors":{"os":["linux","é"],"n":[1.50,2],"tls":[true,false]},"constraints":["IF [os] = \\"é\\" THEN [n] = 2;"],"include":"test_id,os\\nsmoke,linux\\n","kind":"locating","strength":2,"faults":1,"separation":1,"algorithm":"search","seed":0,"effort":"normal"}	["no test can tell apart the fault sets within 2 groups, such as {os=é} and {os=é & n=2}: under the constraints they fail the same tests"]	{"stage":"search","elapsed_s":0.004774,"best_rows":6,"lower_bound":4,"improvements":[{"elapsed_s":0.000663,"rows":6}],"stages":[{"name":"first_suite","title":"First suite","elapsed_s":0.000228,"done":1.0,"rows":6},{"name":"verification","title":"Final check","elapsed_s":0.000074,"done":1.0,"rows":6,"best_rows":6,"pairs_compared":29,"pairs_left":0},{"name":"search","title":"Search for fewer rows","elapsed_s":0.004107,"done":1.0,"rows":6,"best_rows":6}]}	{"row_count":6,"kept_row_count":1,"lower_bound":4,"verified":true,"stopped_by":"effort","elapsed_s":0.004774,"stages":[{"name":"first_suite","title":"First suite","elapsed_s":0.000228,"done":1.0,"rows":6},{"name":"verification","title":"Final check","elapsed_s":0.000074,"done":1.0,"rows":6,"best_rows":6,"pairs_compared":29,"pairs_left":0},{"name":"search","title":"Search for fewer rows","elapsed_s":0.004107,"done":1.0,"rows":6,"best_rows":6}],"valid_interactions":11,"impossible":{"interaction_count":1,"combination_count":1,"combinations":[{"os":"é","n":1.50}],"truncated":false},"indistinguishable":{"group_count":2,"pair_count":2,"interaction_count":0,"interaction_pair_count":0,"groups":[[[{"os":"é"}],[{"os":"é","n":2}]],[[{"n":1.50}],[{"os":"linux","n":1.50}]]],"truncated":false}}	\N	0	0	1	12584075	\N	5a56ce91d5e5f343094bbd0707164d9d41738235b7ad206b0a322a2685e2bd44	\N	\N
4	50e66194-6253-42d6-94fa-24c5a9b3a26a	cancelled	cancelled	1	1	3600	2026-12-21T11:14:09.668Z	2026-12-21T11:14:09.669Z	2026-12-21T11:14:10.683Z	{"name":"cancelled","levels":"3^9","kind":"locating","strength":2,"faults":1,"separation":1,"algorithm":"search","seed":0,"time_budget_s":600.0}	[]	{"stage":"search","elapsed_s":1.012166,"best_rows":24,"lower_bound":18,"improvements":[{"elapsed_s":0.004785,"rows":51},{"elapsed_s":0.006248,"rows":30},{"elapsed_s":0.007518,"rows":27},{"elapsed_s":0.010037,"rows":25},{"elapsed_s":0.020718,"rows":24}],"stages":[{"name":"first_suite","title":"First suite","elapsed_s":0.000145,"done":1.0,"rows":51},{"name":"verification","title":"Final check","elapsed_s":0.000098,"done":1.0,"rows":51,"best_rows":51,"pairs_compared":811,"pairs_left":0},{"name":"search","title":"Search for fewer rows","elapsed_s":1.007354,"done":0.001,"rows":24,"best_rows":24}]}	{"row_count":24,"kept_row_count":0,"lower_bound":18,"verified":true,"stopped_by":"cancelled","elapsed_s":1.012166,"stages":[{"name":"first_suite","title":"First suite","elapsed_s":0.000145,"done":1.0,"rows":51},{"name":"verification","title":"Final check","elapsed_s":0.000098,"done":1.0,"rows":51,"best_rows":51,"pairs_compared":811,"pairs_left":0},{"name":"search","title":"Search for fewer rows","elapsed_s":1.007354,"done":0.001,"rows":24,"best_rows":24}],"valid_interactions":324,"impossible":{"interaction_count":0,"combination_count":0,"combinations":[],"truncated":false},"indistinguishable":{"group_count":0,"pair_count":0,"interaction_count":0,"interaction_pair_count":0,"groups":[],"truncated":false}}	\N	0	0	0	56648552	\N	\N	\N	\N
5	68a86e44-9a85-4796-9330-363b5355da99	timed out	timed_out	1	0	1	2026-12-21T11:14:10.691Z	2026-12-21T11:14:10.694Z	2026-12-21T11:14:11.704Z	{"name":"timed out","levels":"12^40","kind":"locating","strength":2,"faults":1,"separation":8,"algorithm":"locag","initial":"ipog","seed":0,"timeout_s":1}	[]	{"stage":"non_locating_pairs","elapsed_s":1.002923,"best_rows":null,"stages":[{"name":"covering_array","title":"FS1: covering array","elapsed_s":0.051384,"done":1.0,"rows":1478},{"name":"row_sets","title":"FS2: row sets","elapsed_s":0.009451,"done":1.0,"rows":1478,"fault_sets":112801},{"name":"partition","title":"FS3: partition by size","elapsed_s":0.004444,"done":1.0,"rows":1478,"partition_sizes":[{"rows":0,"fault_sets":1},{"rows":8,"fault_sets":14857},{"rows":9,"fault_sets":25539},{"rows":10,"fault_sets":27147},{"rows":11,"fault_sets":21174},{"rows":12,"fault_sets":13063},{"rows":13,"fault_sets":6488},{"rows":14,"fault_sets":2676},{"rows":15,"fault_sets":968},{"rows":16,"fault_sets":292},{"rows":17,"fault_sets":99},{"rows":18,"fault_sets":13},{"rows":19,"fault_sets":4},{"rows":112,"fault_sets":1},{"rows":117,"fault_sets":1},{"rows":118,"fault_sets":2},{"rows":119,"fault_sets":7},{"rows":120,"fault_sets":34},{"rows":121,"fault_sets":47},{"rows":122,"fault_sets":91},{"rows":123,"fault_sets":98},{"rows":124,"fault_sets":79},{"rows":125,"fault_sets":64},{"rows":126,"fault_sets":25},{"rows":127,"fault_sets":21},{"rows":128,"fault_sets":5},{"rows":129,"fault_sets":4},{"rows":130,"fault_sets":1}]},{"name":"non_locating_pairs","title":"FS4: non-locating pairs","elapsed_s":0.937272,"done":0.014,"rows":1478,"pairs_compared":349788770,"pairs_left":16}]}	\N	{"type":"urn:locarray:problem:timed-out","title":"The timeout ran out","status":422,"detail":"not finished within the timeout of 1 s"}	0	0	1	53354873	\N	\N	\N	\N
6	ccf5386c-14e5-47b8-a68c-4f7b547f0dde	killed	running	1	0	3600	2026-12-21T11:14:11.709Z	2026-12-21T11:14:11.710Z	\N	{"name":"killed","levels":"3^9","kind":"locating","strength":2,"faults":1,"separation":1,"algorithm":"search","seed":0,"time_budget_s":3.0}	[]	{"stage":"search","elapsed_s":0.982115,"remaining_s":2.0,"best_rows":24,"lower_bound":18,"improvements":[{"elapsed_s":0.000626,"rows":51},{"elapsed_s":0.001989,"rows":30},{"elapsed_s":0.003753,"rows":29},{"elapsed_s":0.005418,"rows":28},{"elapsed_s":0.006768,"rows":27},{"elapsed_s":0.013706,"rows":26},{"elapsed_s":0.023595,"rows":25},{"elapsed_s":0.031833,"rows":24}],"stages":[{"name":"first_suite","title":"First suite","elapsed_s":0.000136,"done":1.0,"rows":51},{"name":"verification","title":"Final check","elapsed_s":0.000089,"done":1.0,"rows":51,"best_rows":51,"pairs_compared":811,"pairs_left":0},{"name":"search","title":"Search for fewer rows","elapsed_s":0.981461,"done":0.327,"rows":24,"best_rows":24}]}	\N	\N	0	0	1	56648552	\N	\N	\N	\N
7	891e4e95-af18-4a7d-95e5-be88256d0292	waiting	queued	0	0	3600	2026-12-21T11:14:13.015Z	\N	\N	{"name":"waiting","levels":"2^4","kind":"locating","strength":2,"faults":1,"separation":1,"algorithm":"search","seed":0,"effort":"normal"}	[]	\N	\N	\N	0	0	1	16779465	\N	\N	\N	\N
\.
COPY public.probe (writes) FROM stdin;
0
\.
COPY public.suites (job_id, factors, cells, ids, kept_rows, origin, summary) FROM stdin;
5b70beee-57db-4ffc-a28b-b4fddbe18c52	[{"name":"F1","levels":[0,1]},{"name":"F2","levels":[0,1]},{"name":"F3","levels":[0,1]}]	\\x000000000000010001000100010000000100010001000000000000000100000001000000	\N	0	{}	{"row_count":6,"kept_row_count":0,"lower_bound":6,"verified":true,"stopped_by":"lower_bound","elapsed_s":0.00122,"stages":[{"name":"first_suite","title":"First suite","elapsed_s":0.000086,"done":1.0,"rows":8},{"name":"verification","title":"Final check","elapsed_s":0.000057,"done":1.0,"rows":8,"best_rows":8,"pairs_compared":81,"pairs_left":0},{"name":"search","title":"Search for fewer rows","elapsed_s":0.000117,"done":1.0,"rows":8,"best_rows":8},{"name":"verification","title":"Final check","elapsed_s":0.000016,"done":1.0,"rows":6,"best_rows":6,"pairs_compared":45,"pairs_left":0}],"valid_interactions":12,"impossible":{"interaction_count":0,"combination_count":0,"combinations":[],"truncated":false},"indistinguishable":{"group_count":0,"pair_count":0,"interaction_count":0,"interaction_pair_count":0,"groups":[],"truncated":false}}
cb829094-59f9-4cb6-bc87-6f6a2e72d49e	[{"name":"F1","levels":[0,1]},{"name":"F2","levels":[0,1]},{"name":"F3","levels":[0,1]}]	\\x000000000000010001000100010000000100010001000000000000000100000001000000	\N	0	{}	\N
d08b6633-00b2-4757-919c-6832efe0615f	[{"name":"os","levels":["linux","é"]},{"name":"n","levels":[1.50,2]},{"name":"tls","levels":[true,false]}]	\\x000000000000000000000100000001000000010001000100010001000000000001000100	["smoke","t002","t003","t004","t005","t006"]	1	{"constraints":["IF [os] = \\"é\\" THEN [n] = 2;"]}	{"row_count":6,"kept_row_count":1,"lower_bound":4,"verified":true,"stopped_by":"effort","elapsed_s":0.004774,"stages":[{"name":"first_suite","title":"First suite","elapsed_s":0.000228,"done":1.0,"rows":6},{"name":"verification","title":"Final check","elapsed_s":0.000074,"done":1.0,"rows":6,"best_rows":6,"pairs_compared":29,"pairs_left":0},{"name":"search","title":"Search for fewer rows","elapsed_s":0.004107,"done":1.0,"rows":6,"best_rows":6}],"valid_interactions":11,"impossible":{"interaction_count":1,"combination_count":1,"combinations":[{"os":"é","n":1.50}],"truncated":false},"indistinguishable":{"group_count":2,"pair_count":2,"interaction_count":0,"interaction_pair_count":0,"groups":[[[{"os":"é"}],[{"os":"é","n":2}]],[[{"n":1.50}],[{"os":"linux","n":1.50}]]],"truncated":false}}
50e66194-6253-42d6-94fa-24c5a9b3a26a	[{"name":"F1","levels":[0,1,2]},{"name":"F2","levels":[0,1,2]},{"name":"F3","levels":[0,1,2]},{"name":"F4","levels":[0,1,2]},{"name":"F5","levels":[0,1,2]},{"name":"F6","levels":[0,1,2]},{"name":"F7","levels":[0,1,2]},{"name":"F8","levels":[0,1,2]},{"name":"F9","levels":[0,1,2]}]	\\x020002000000010001000200000002000100000000000100020002000000010000000200010001000200000000000100020001000000020002000100010002000100020002000000000000000200020000000200000000000100010001000000000001000000010001000200020002000200020001000100020000000200000000000000000002000200000001000000010001000100010000000000010002000100020002000000010000000000010000000000000000000100020001000100020001000100010001000200000002000200000002000200010002000100000002000100000000000100020000000200010000000200010001000200000001000000020001000000020002000000010002000100020001000000000001000000020000000200000002000100010002000100000001000000010000000200020000000200000002000100010000000100000001000200010000000200020001000200010002000000020001000000000002000000020000000100010000000000010001000100020000000000020001000100020002000200000001000100000002000200000000000000010002000200	\N	0	{}	{"row_count":24,"kept_row_count":0,"lower_bound":18,"verified":true,"stopped_by":"cancelled","elapsed_s":1.012166,"stages":[{"name":"first_suite","title":"First suite","elapsed_s":0.000145,"done":1.0,"rows":51},{"name":"verification","title":"Final check","elapsed_s":0.000098,"done":1.0,"rows":51,"best_rows":51,"pairs_compared":811,"pairs_left":0},{"name":"search","title":"Search for fewer rows","elapsed_s":1.007354,"done":0.001,"rows":24,"best_rows":24}],"valid_interactions":324,"impossible":{"interaction_count":0,"combination_count":0,"combinations":[],"truncated":false},"indistinguishable":{"group_count":0,"pair_count":0,"interaction_count":0,"interaction_pair_count":0,"groups":[],"truncated":false}}
ccf5386c-14e5-47b8-a68c-4f7b547f0dde	[{"name":"F1","levels":[0,1,2]},{"name":"F2","levels":[0,1,2]},{"name":"F3","levels":[0,1,2]},{"name":"F4","levels":[0,1,2]},{"name":"F5","levels":[0,1,2]},{"name":"F6","levels":[0,1,2]},{"name":"F7","levels":[0,1,2]},{"name":"F8","levels":[0,1,2]},{"name":"F9","levels":[0,1,2]}]	\\x010000000000020001000200020001000200020001000200010000000000020001000200020001000200020001000200010000000000010002000000020002000000000002000200000002000200010002000000020002000000020002000000000002000200010002000000020001000200000002000100020002000100020002000100020001000200000002000100000002000100020002000100020001000200010000000100010001000000020002000100020002000100010000000100010001000000010001000000020002000100010000000100000001000100000002000000010000000000010000000000000001000100000002000000000002000000010000000000000001000100020002000200000000000100000000000200000000000200020002000200000000000100000000000100000000000200020002000200020000000200020000000000010001000100010001000100020000000200020000000000020000000000010001000100020000000200000001000100010001000200000001000000000001000000000001000100010001000200010001000200000001000000000001000100	\N	0	{}	{"row_count":24,"kept_row_count":0,"lower_bound":18,"verified":true,"stopped_by":"cancelled","elapsed_s":0.023596,"stages":[{"name":"first_suite","title":"First suite","elapsed_s":0.000136,"done":1.0,"rows":51},{"name":"verification","title":"Final check","elapsed_s":0.000089,"done":1.0,"rows":51,"best_rows":51,"pairs_compared":811,"pairs_left":0},{"name":"search","title":"Search for fewer rows","elapsed_s":0.022941,"done":0.007,"rows":25,"best_rows":25}],"valid_interactions":324,"impossible":{"interaction_count":0,"combination_count":0,"combinations":[],"truncated":false},"indistinguishable":{"group_count":0,"pair_count":0,"interaction_count":0,"interaction_pair_count":0,"groups":[],"truncated":false}}
\.
SELECT pg_catalog.setval('public.jobs_seq_seq', 7, true);
ALTER TABLE ONLY public._sqlx_migrations
    ADD CONSTRAINT _sqlx_migrations_pkey PRIMARY KEY (version);
ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT jobs_id_key UNIQUE (id);
ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT jobs_idempotency_key_key UNIQUE (idempotency_key);
ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT jobs_pkey PRIMARY KEY (seq);
ALTER TABLE ONLY public.suites
    ADD CONSTRAINT suites_pkey PRIMARY KEY (job_id);
CREATE INDEX jobs_by_end ON public.jobs USING btree (finished_at);
CREATE INDEX jobs_by_fingerprint ON public.jobs USING btree (fingerprint) WHERE (fingerprint IS NOT NULL);
CREATE INDEX jobs_by_status ON public.jobs USING btree (status, seq);
CREATE INDEX jobs_waiting ON public.jobs USING btree (small, seq) WHERE (status = 'queued'::text);
CREATE TRIGGER announce_job AFTER INSERT OR DELETE OR UPDATE OF status, cancel_requested ON public.jobs FOR EACH ROW EXECUTE FUNCTION public.announce_job();
ALTER TABLE ONLY public.suites
    ADD CONSTRAINT suites_job_id_fkey FOREIGN KEY (job_id) REFERENCES public.jobs(id) ON DELETE CASCADE;
