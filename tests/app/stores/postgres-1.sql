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
1	jobs	2026-12-21 11:06:09.016634+00	t	\\xca0bad1b1fe5efc0d5600fda9bd8547a8eebb34beef57662b848496f7f461d63644cc97f485af1c5082292e0b1bb640b	38203872
\.
COPY public.jobs (seq, id, name, status, attempt, cancel_requested, timeout_s, created_at, started_at, finished_at, request, warnings, progress, result, error, lease_until, crashes, small, memory_bytes, idempotency_key, fingerprint, reused_from, earlier_progress) FROM stdin;
1	7f64ee8d-333d-4218-b64b-9cc2b814bc8c	keyed	succeeded	1	0	3600	2026-12-21T11:06:06.323Z	2026-12-21T11:06:06.325Z	2026-12-21T11:06:06.327Z	{"name":"keyed","levels":"2^3","kind":"locating","strength":2,"faults":1,"separation":1,"algorithm":"search","seed":0,"effort":"normal"}	[]	{"stage":"verification","elapsed_s":0.000471,"best_rows":6,"lower_bound":6,"improvements":[{"elapsed_s":0.000328,"rows":8},{"elapsed_s":0.000471,"rows":6}],"stages":[{"name":"first_suite","title":"First suite","elapsed_s":0.000035,"done":1.0,"rows":8},{"name":"verification","title":"Final check","elapsed_s":0.000037,"done":1.0,"rows":8,"best_rows":8,"pairs_compared":81,"pairs_left":0},{"name":"search","title":"Search for fewer rows","elapsed_s":0.000117,"done":1.0,"rows":8,"best_rows":8},{"name":"verification","title":"Final check","elapsed_s":0.000012,"done":1.0,"rows":6,"best_rows":6,"pairs_compared":45,"pairs_left":0}]}	{"row_count":6,"kept_row_count":0,"lower_bound":6,"verified":true,"stopped_by":"lower_bound","elapsed_s":0.000471,"stages":[{"name":"first_suite","title":"First suite","elapsed_s":0.000035,"done":1.0,"rows":8},{"name":"verification","title":"Final check","elapsed_s":0.000037,"done":1.0,"rows":8,"best_rows":8,"pairs_compared":81,"pairs_left":0},{"name":"search","title":"Search for fewer rows","elapsed_s":0.000117,"done":1.0,"rows":8,"best_rows":8},{"name":"verification","title":"Final check","elapsed_s":0.000012,"done":1.0,"rows":6,"best_rows":6,"pairs_compared":45,"pairs_left":0}],"valid_interactions":12,"impossible":{"interaction_count":0,"combination_count":0,"combinations":[],"truncated":false},"indistinguishable":{"group_count":0,"pair_count":0,"interaction_count":0,"interaction_pair_count":0,"groups":[],"truncated":false}}	\N	0	0	1	12584075	build-17	c37770cb31c40f4cb9d94a9a16372b42376acd4679e30d1ff76c0911f0d74110	\N	\N
2	9f31872e-aa0c-457f-8781-a06705f50235	reused	succeeded	0	0	3600	2026-12-21T11:06:06.332Z	2026-12-21T11:06:06.332Z	2026-12-21T11:06:06.332Z	{"name":"reused","levels":"2^3","kind":"locating","strength":2,"faults":1,"separation":1,"algorithm":"search","seed":0,"effort":"normal"}	[]	{"stage":"verification","elapsed_s":0.000471,"best_rows":6,"lower_bound":6,"improvements":[{"elapsed_s":0.000328,"rows":8},{"elapsed_s":0.000471,"rows":6}],"stages":[{"name":"first_suite","title":"First suite","elapsed_s":0.000035,"done":1.0,"rows":8},{"name":"verification","title":"Final check","elapsed_s":0.000037,"done":1.0,"rows":8,"best_rows":8,"pairs_compared":81,"pairs_left":0},{"name":"search","title":"Search for fewer rows","elapsed_s":0.000117,"done":1.0,"rows":8,"best_rows":8},{"name":"verification","title":"Final check","elapsed_s":0.000012,"done":1.0,"rows":6,"best_rows":6,"pairs_compared":45,"pairs_left":0}]}	{"row_count":6,"kept_row_count":0,"lower_bound":6,"verified":true,"stopped_by":"lower_bound","elapsed_s":0.000471,"stages":[{"name":"first_suite","title":"First suite","elapsed_s":0.000035,"done":1.0,"rows":8},{"name":"verification","title":"Final check","elapsed_s":0.000037,"done":1.0,"rows":8,"best_rows":8,"pairs_compared":81,"pairs_left":0},{"name":"search","title":"Search for fewer rows","elapsed_s":0.000117,"done":1.0,"rows":8,"best_rows":8},{"name":"verification","title":"Final check","elapsed_s":0.000012,"done":1.0,"rows":6,"best_rows":6,"pairs_compared":45,"pairs_left":0}],"valid_interactions":12,"impossible":{"interaction_count":0,"combination_count":0,"combinations":[],"truncated":false},"indistinguishable":{"group_count":0,"pair_count":0,"interaction_count":0,"interaction_pair_count":0,"groups":[],"truncated":false}}	\N	0	0	0	0	\N	c37770cb31c40f4cb9d94a9a16372b42376acd4679e30d1ff76c0911f0d74110	7f64ee8d-333d-4218-b64b-9cc2b814bc8c	\N
3	8d76826e-3638-4f34-b25d-cacec980b5e6	rules and kept rows	succeeded	1	0	3600	2026-12-21T11:06:06.336Z	2026-12-21T11:06:06.337Z	2026-12-21T11:06:06.343Z	{"name":"rules and kept rows","factors":{"os":["linux","é"],"n":[1.50,2],"tls":[true,false]},"constraints":["IF [os] = \\"é\\" THEN [n] = 2;"],"include":"test_id,os\\nsmoke,linux\\n","kind":"locating","strength":2,"faults":1,"separation":1,"algorithm":"search","seed":0,"effort":"normal"}	["no test can tell apart the fault sets within 2 groups, such as {os=é} and {os=é & n=2}: under the constraints they fail the same tests"]	{"stage":"search","elapsed_s":0.004321,"best_rows":6,"lower_bound":4,"improvements":[{"elapsed_s":0.000508,"rows":6}],"stages":[{"name":"first_suite","title":"First suite","elapsed_s":0.000174,"done":1.0,"rows":6},{"name":"verification","title":"Final check","elapsed_s":0.00006,"done":1.0,"rows":6,"best_rows":6,"pairs_compared":29,"pairs_left":0},{"name":"search","title":"Search for fewer rows","elapsed_s":0.00381,"done":1.0,"rows":6,"best_rows":6}]}	{"row_count":6,"kept_row_count":1,"lower_bound":4,"verified":true,"stopped_by":"effort","elapsed_s":0.004321,"stages":[{"name":"first_suite","title":"First suite","elapsed_s":0.000174,"done":1.0,"rows":6},{"name":"verification","title":"Final check","elapsed_s":0.00006,"done":1.0,"rows":6,"best_rows":6,"pairs_compared":29,"pairs_left":0},{"name":"search","title":"Search for fewer rows","elapsed_s":0.00381,"done":1.0,"rows":6,"best_rows":6}],"valid_interactions":11,"impossible":{"interaction_count":1,"combination_count":1,"combinations":[{"os":"é","n":1.50}],"truncated":false},"indistinguishable":{"group_count":2,"pair_count":2,"interaction_count":0,"interaction_pair_count":0,"groups":[[[{"os":"é"}],[{"os":"é","n":2}]],[[{"n":1.50}],[{"os":"linux","n":1.50}]]],"truncated":false}}	\N	0	0	1	12584075	\N	5a56ce91d5e5f343094bbd0707164d9d41738235b7ad206b0a322a2685e2bd44	\N	\N
4	0bf74cdd-8c3f-47c7-98bc-930ebe6e659b	cancelled	succeeded	1	0	3600	2026-12-21T11:06:06.349Z	2026-12-21T11:06:06.349Z	2026-12-21T11:06:06.359Z	{"name":"cancelled","levels":"3^5","kind":"locating","strength":2,"faults":1,"separation":1,"algorithm":"search","seed":0,"time_budget_s":600.0}	[]	{"stage":"search","elapsed_s":0.008493,"best_rows":17,"lower_bound":17,"improvements":[{"elapsed_s":0.000263,"rows":44},{"elapsed_s":0.000778,"rows":21},{"elapsed_s":0.001279,"rows":20},{"elapsed_s":0.001797,"rows":18},{"elapsed_s":0.008174,"rows":17}],"stages":[{"name":"first_suite","title":"First suite","elapsed_s":0.000062,"done":1.0,"rows":44},{"name":"verification","title":"Final check","elapsed_s":0.000032,"done":1.0,"rows":44,"best_rows":44,"pairs_compared":168,"pairs_left":0},{"name":"search","title":"Search for fewer rows","elapsed_s":0.008218,"done":1.0,"rows":17,"best_rows":17}]}	{"row_count":17,"kept_row_count":0,"lower_bound":17,"verified":true,"stopped_by":"lower_bound","elapsed_s":0.008493,"stages":[{"name":"first_suite","title":"First suite","elapsed_s":0.000062,"done":1.0,"rows":44},{"name":"verification","title":"Final check","elapsed_s":0.000032,"done":1.0,"rows":44,"best_rows":44,"pairs_compared":168,"pairs_left":0},{"name":"search","title":"Search for fewer rows","elapsed_s":0.008218,"done":1.0,"rows":17,"best_rows":17}],"valid_interactions":90,"impossible":{"interaction_count":0,"combination_count":0,"combinations":[],"truncated":false},"indistinguishable":{"group_count":0,"pair_count":0,"interaction_count":0,"interaction_pair_count":0,"groups":[],"truncated":false}}	\N	0	0	0	31466906	\N	\N	\N	\N
5	1aafd840-07f1-42df-9414-5111564f6f55	timed out	timed_out	1	0	1	2026-12-21T11:06:06.368Z	2026-12-21T11:06:06.369Z	2026-12-21T11:06:07.387Z	{"name":"timed out","levels":"12^40","kind":"locating","strength":2,"faults":1,"separation":8,"algorithm":"locag","initial":"ipog","seed":0,"timeout_s":1}	[]	{"stage":"non_locating_pairs","elapsed_s":1.003807,"best_rows":null,"stages":[{"name":"covering_array","title":"FS1: covering array","elapsed_s":0.062503,"done":1.0,"rows":1478},{"name":"row_sets","title":"FS2: row sets","elapsed_s":0.033457,"done":1.0,"rows":1478,"fault_sets":112801},{"name":"partition","title":"FS3: partition by size","elapsed_s":0.003882,"done":1.0,"rows":1478,"partition_sizes":[{"rows":0,"fault_sets":1},{"rows":8,"fault_sets":14857},{"rows":9,"fault_sets":25539},{"rows":10,"fault_sets":27147},{"rows":11,"fault_sets":21174},{"rows":12,"fault_sets":13063},{"rows":13,"fault_sets":6488},{"rows":14,"fault_sets":2676},{"rows":15,"fault_sets":968},{"rows":16,"fault_sets":292},{"rows":17,"fault_sets":99},{"rows":18,"fault_sets":13},{"rows":19,"fault_sets":4},{"rows":112,"fault_sets":1},{"rows":117,"fault_sets":1},{"rows":118,"fault_sets":2},{"rows":119,"fault_sets":7},{"rows":120,"fault_sets":34},{"rows":121,"fault_sets":47},{"rows":122,"fault_sets":91},{"rows":123,"fault_sets":98},{"rows":124,"fault_sets":79},{"rows":125,"fault_sets":64},{"rows":126,"fault_sets":25},{"rows":127,"fault_sets":21},{"rows":128,"fault_sets":5},{"rows":129,"fault_sets":4},{"rows":130,"fault_sets":1}]},{"name":"non_locating_pairs","title":"FS4: non-locating pairs","elapsed_s":0.900137,"done":0.069,"rows":1478,"pairs_compared":571443162,"pairs_left":25}]}	\N	{"type":"urn:locarray:problem:timed-out","title":"The timeout ran out","status":422,"detail":"not finished within the timeout of 1 s"}	0	0	1	53354873	\N	\N	\N	\N
6	bd96f0c9-cc2e-4279-8305-7c6f160e6a98	killed	succeeded	1	0	3600	2026-12-21T11:06:07.395Z	2026-12-21T11:06:07.396Z	2026-12-21T11:06:07.410Z	{"name":"killed","levels":"3^5","kind":"locating","strength":2,"faults":1,"separation":1,"algorithm":"search","seed":0,"time_budget_s":3.0}	[]	{"stage":"search","elapsed_s":0.010741,"best_rows":17,"lower_bound":17,"improvements":[{"elapsed_s":0.003689,"rows":44},{"elapsed_s":0.004166,"rows":21},{"elapsed_s":0.004685,"rows":20},{"elapsed_s":0.005197,"rows":18},{"elapsed_s":0.010685,"rows":17}],"stages":[{"name":"first_suite","title":"First suite","elapsed_s":0.000086,"done":1.0,"rows":44},{"name":"verification","title":"Final check","elapsed_s":0.000047,"done":1.0,"rows":44,"best_rows":44,"pairs_compared":168,"pairs_left":0},{"name":"search","title":"Search for fewer rows","elapsed_s":0.007038,"done":1.0,"rows":17,"best_rows":17}]}	{"row_count":17,"kept_row_count":0,"lower_bound":17,"verified":true,"stopped_by":"lower_bound","elapsed_s":0.010741,"stages":[{"name":"first_suite","title":"First suite","elapsed_s":0.000086,"done":1.0,"rows":44},{"name":"verification","title":"Final check","elapsed_s":0.000047,"done":1.0,"rows":44,"best_rows":44,"pairs_compared":168,"pairs_left":0},{"name":"search","title":"Search for fewer rows","elapsed_s":0.007038,"done":1.0,"rows":17,"best_rows":17}],"valid_interactions":90,"impossible":{"interaction_count":0,"combination_count":0,"combinations":[],"truncated":false},"indistinguishable":{"group_count":0,"pair_count":0,"interaction_count":0,"interaction_pair_count":0,"groups":[],"truncated":false}}	\N	0	0	1	31466906	\N	\N	\N	\N
7	ff92f794-2a0d-4c3b-b9de-7e0f2dd34623	waiting	succeeded	1	0	3600	2026-12-21T11:06:07.420Z	2026-12-21T11:06:07.421Z	2026-12-21T11:06:07.423Z	{"name":"waiting","levels":"2^4","kind":"locating","strength":2,"faults":1,"separation":1,"algorithm":"search","seed":0,"effort":"normal"}	[]	{"stage":"verification","elapsed_s":0.000694,"best_rows":7,"lower_bound":7,"improvements":[{"elapsed_s":0.000586,"rows":14},{"elapsed_s":0.000693,"rows":7}],"stages":[{"name":"first_suite","title":"First suite","elapsed_s":0.000049,"done":1.0,"rows":14},{"name":"verification","title":"Final check","elapsed_s":0.000037,"done":1.0,"rows":14,"best_rows":14,"pairs_compared":82,"pairs_left":0},{"name":"search","title":"Search for fewer rows","elapsed_s":0.00008,"done":1.0,"rows":14,"best_rows":14},{"name":"verification","title":"Final check","elapsed_s":0.000011,"done":1.0,"rows":7,"best_rows":7,"pairs_compared":92,"pairs_left":0}]}	{"row_count":7,"kept_row_count":0,"lower_bound":7,"verified":true,"stopped_by":"lower_bound","elapsed_s":0.000694,"stages":[{"name":"first_suite","title":"First suite","elapsed_s":0.000049,"done":1.0,"rows":14},{"name":"verification","title":"Final check","elapsed_s":0.000037,"done":1.0,"rows":14,"best_rows":14,"pairs_compared":82,"pairs_left":0},{"name":"search","title":"Search for fewer rows","elapsed_s":0.00008,"done":1.0,"rows":14,"best_rows":14},{"name":"verification","title":"Final check","elapsed_s":0.000011,"done":1.0,"rows":7,"best_rows":7,"pairs_compared":92,"pairs_left":0}],"valid_interactions":24,"impossible":{"interaction_count":0,"combination_count":0,"combinations":[],"truncated":false},"indistinguishable":{"group_count":0,"pair_count":0,"interaction_count":0,"interaction_pair_count":0,"groups":[],"truncated":false}}	\N	0	0	1	16779465	\N	feaf36ae6c86a1aabbdc0ac95c4aeb2cdd2983abeab850b6392fbbd17e01291c	\N	\N
\.
COPY public.probe (writes) FROM stdin;
0
\.
COPY public.suites (job_id, factors, cells, ids, kept_rows, origin, summary) FROM stdin;
7f64ee8d-333d-4218-b64b-9cc2b814bc8c	[{"name":"F1","levels":[0,1]},{"name":"F2","levels":[0,1]},{"name":"F3","levels":[0,1]}]	\\x000000000000010001000100010000000100010001000000000000000100000001000000	\N	0	{}	{"row_count":6,"kept_row_count":0,"lower_bound":6,"verified":true,"stopped_by":"lower_bound","elapsed_s":0.000471,"stages":[{"name":"first_suite","title":"First suite","elapsed_s":0.000035,"done":1.0,"rows":8},{"name":"verification","title":"Final check","elapsed_s":0.000037,"done":1.0,"rows":8,"best_rows":8,"pairs_compared":81,"pairs_left":0},{"name":"search","title":"Search for fewer rows","elapsed_s":0.000117,"done":1.0,"rows":8,"best_rows":8},{"name":"verification","title":"Final check","elapsed_s":0.000012,"done":1.0,"rows":6,"best_rows":6,"pairs_compared":45,"pairs_left":0}],"valid_interactions":12,"impossible":{"interaction_count":0,"combination_count":0,"combinations":[],"truncated":false},"indistinguishable":{"group_count":0,"pair_count":0,"interaction_count":0,"interaction_pair_count":0,"groups":[],"truncated":false}}
9f31872e-aa0c-457f-8781-a06705f50235	[{"name":"F1","levels":[0,1]},{"name":"F2","levels":[0,1]},{"name":"F3","levels":[0,1]}]	\\x000000000000010001000100010000000100010001000000000000000100000001000000	\N	0	{}	\N
8d76826e-3638-4f34-b25d-cacec980b5e6	[{"name":"os","levels":["linux","é"]},{"name":"n","levels":[1.50,2]},{"name":"tls","levels":[true,false]}]	\\x000000000000000000000100000001000000010001000100010001000000000001000100	["smoke","t002","t003","t004","t005","t006"]	1	{"constraints":["IF [os] = \\"é\\" THEN [n] = 2;"]}	{"row_count":6,"kept_row_count":1,"lower_bound":4,"verified":true,"stopped_by":"effort","elapsed_s":0.004321,"stages":[{"name":"first_suite","title":"First suite","elapsed_s":0.000174,"done":1.0,"rows":6},{"name":"verification","title":"Final check","elapsed_s":0.00006,"done":1.0,"rows":6,"best_rows":6,"pairs_compared":29,"pairs_left":0},{"name":"search","title":"Search for fewer rows","elapsed_s":0.00381,"done":1.0,"rows":6,"best_rows":6}],"valid_interactions":11,"impossible":{"interaction_count":1,"combination_count":1,"combinations":[{"os":"é","n":1.50}],"truncated":false},"indistinguishable":{"group_count":2,"pair_count":2,"interaction_count":0,"interaction_pair_count":0,"groups":[[[{"os":"é"}],[{"os":"é","n":2}]],[[{"n":1.50}],[{"os":"linux","n":1.50}]]],"truncated":false}}
0bf74cdd-8c3f-47c7-98bc-930ebe6e659b	[{"name":"F1","levels":[0,1,2]},{"name":"F2","levels":[0,1,2]},{"name":"F3","levels":[0,1,2]},{"name":"F4","levels":[0,1,2]},{"name":"F5","levels":[0,1,2]}]	\\x0200020002000100000001000100010000000200000000000000020001000000020001000200020002000000020002000200010002000100010001000200010000000100010002000000010000000100010002000000020000000000020002000000010001000000020000000000000001000200010002000100000000000100020000000100000000000000020001000100020000000100010002000200010002000200000000000200	\N	0	{}	{"row_count":17,"kept_row_count":0,"lower_bound":17,"verified":true,"stopped_by":"lower_bound","elapsed_s":0.008493,"stages":[{"name":"first_suite","title":"First suite","elapsed_s":0.000062,"done":1.0,"rows":44},{"name":"verification","title":"Final check","elapsed_s":0.000032,"done":1.0,"rows":44,"best_rows":44,"pairs_compared":168,"pairs_left":0},{"name":"search","title":"Search for fewer rows","elapsed_s":0.008218,"done":1.0,"rows":17,"best_rows":17}],"valid_interactions":90,"impossible":{"interaction_count":0,"combination_count":0,"combinations":[],"truncated":false},"indistinguishable":{"group_count":0,"pair_count":0,"interaction_count":0,"interaction_pair_count":0,"groups":[],"truncated":false}}
bd96f0c9-cc2e-4279-8305-7c6f160e6a98	[{"name":"F1","levels":[0,1,2]},{"name":"F2","levels":[0,1,2]},{"name":"F3","levels":[0,1,2]},{"name":"F4","levels":[0,1,2]},{"name":"F5","levels":[0,1,2]}]	\\x0200020002000100000001000100010000000200000000000000020001000000020001000200020002000000020002000200010002000100010001000200010000000100010002000000010000000100010002000000020000000000020002000000010001000000020000000000000001000200010002000100000000000100020000000100000000000000020001000100020000000100010002000200010002000200000000000200	\N	0	{}	{"row_count":17,"kept_row_count":0,"lower_bound":17,"verified":true,"stopped_by":"lower_bound","elapsed_s":0.010741,"stages":[{"name":"first_suite","title":"First suite","elapsed_s":0.000086,"done":1.0,"rows":44},{"name":"verification","title":"Final check","elapsed_s":0.000047,"done":1.0,"rows":44,"best_rows":44,"pairs_compared":168,"pairs_left":0},{"name":"search","title":"Search for fewer rows","elapsed_s":0.007038,"done":1.0,"rows":17,"best_rows":17}],"valid_interactions":90,"impossible":{"interaction_count":0,"combination_count":0,"combinations":[],"truncated":false},"indistinguishable":{"group_count":0,"pair_count":0,"interaction_count":0,"interaction_pair_count":0,"groups":[],"truncated":false}}
ff92f794-2a0d-4c3b-b9de-7e0f2dd34623	[{"name":"F1","levels":[0,1]},{"name":"F2","levels":[0,1]},{"name":"F3","levels":[0,1]},{"name":"F4","levels":[0,1]}]	\\x0100010001000100010000000000010001000000010000000000000001000100000000000000000000000100000001000100010000000000	\N	0	{}	{"row_count":7,"kept_row_count":0,"lower_bound":7,"verified":true,"stopped_by":"lower_bound","elapsed_s":0.000694,"stages":[{"name":"first_suite","title":"First suite","elapsed_s":0.000049,"done":1.0,"rows":14},{"name":"verification","title":"Final check","elapsed_s":0.000037,"done":1.0,"rows":14,"best_rows":14,"pairs_compared":82,"pairs_left":0},{"name":"search","title":"Search for fewer rows","elapsed_s":0.00008,"done":1.0,"rows":14,"best_rows":14},{"name":"verification","title":"Final check","elapsed_s":0.000011,"done":1.0,"rows":7,"best_rows":7,"pairs_compared":92,"pairs_left":0}],"valid_interactions":24,"impossible":{"interaction_count":0,"combination_count":0,"combinations":[],"truncated":false},"indistinguishable":{"group_count":0,"pair_count":0,"interaction_count":0,"interaction_pair_count":0,"groups":[],"truncated":false}}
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
