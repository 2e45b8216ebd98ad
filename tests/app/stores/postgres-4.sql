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
CREATE TABLE public.hunt_tests (
    hunt_id text NOT NULL,
    place bigint NOT NULL,
    round bigint NOT NULL,
    test text NOT NULL,
    outcome text,
    runner text,
    held_until bigint DEFAULT 0 NOT NULL
);
CREATE TABLE public.hunts (
    seq bigint NOT NULL,
    id text NOT NULL,
    name text,
    status text NOT NULL,
    thought text NOT NULL,
    attempt bigint DEFAULT 0 NOT NULL,
    lease_until bigint DEFAULT 0 NOT NULL,
    crashes bigint DEFAULT 0 NOT NULL,
    small bigint NOT NULL,
    memory_bytes bigint NOT NULL,
    timeout_s bigint NOT NULL,
    batch bigint NOT NULL,
    max_runs bigint NOT NULL,
    suite_rows bigint NOT NULL,
    job_id text,
    idempotency_key text,
    fingerprint text NOT NULL,
    created_at text NOT NULL COLLATE pg_catalog."C",
    queued_at text NOT NULL COLLATE pg_catalog."C",
    finished_at text COLLATE pg_catalog."C",
    request text NOT NULL,
    warnings text NOT NULL,
    factors text NOT NULL,
    origin text NOT NULL,
    opening text,
    report text NOT NULL,
    uncounted text NOT NULL,
    progress text,
    error text,
    open_round bigint DEFAULT 0 NOT NULL,
    rounds bigint DEFAULT 0 NOT NULL,
    runs bigint DEFAULT 0 NOT NULL,
    passed bigint DEFAULT 0 NOT NULL,
    failed bigint DEFAULT 0 NOT NULL,
    skipped bigint DEFAULT 0 NOT NULL,
    owner text,
    command text,
    program text,
    revision bigint DEFAULT 0 NOT NULL
);
ALTER TABLE public.hunts ALTER COLUMN seq ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.hunts_seq_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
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
    earlier_progress text,
    owner text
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
    summary text,
    needs_recheck bigint DEFAULT 1 NOT NULL
);
COPY public._sqlx_migrations (version, description, installed_on, success, checksum, execution_time) FROM stdin;
1	jobs	2027-01-01 01:09:19.153206+00	t	\\xca0bad1b1fe5efc0d5600fda9bd8547a8eebb34beef57662b848496f7f461d63644cc97f485af1c5082292e0b1bb640b	31257452
2	hunts	2027-01-01 01:09:19.18633+00	t	\\x1c5c9af36f4ac2026708f033a9f470f7c3d77eb9ec45c8bb18a7d0005c3017c9631254bd7fb9b69a54164df1510940b5	26847943
3	owners	2027-01-01 01:09:19.215975+00	t	\\x10c9999405665cce33289baa23c0d06f8dc26de6d0499bfa4cfc2281c69996019e6f7a255ccbd273a23825c6a6c5ad01	6634671
4	attempts	2027-01-01 01:09:19.225127+00	t	\\x7bd107108e553e889fc6302660e39dbbf869161cfe345a8ac52191ec36d69cdb6ecab86becc9e932342e70689fd47b8f	10568888
\.
COPY public.hunt_tests (hunt_id, place, round, test, outcome, runner, held_until) FROM stdin;
f6f989ac-282a-45ae-b3c6-6b5463a6ac57	0	1	{"test_id":"t001","round":1,"levels":[1,0,0,0,1],"attempts":[{"outcome":"flaky","case":{"function":"row","full":" row[t001]"}}]}	flaky	\N	0
f6f989ac-282a-45ae-b3c6-6b5463a6ac57	1	1	{"test_id":"t002","round":1,"levels":[0,1,0,1,0],"attempts":[{"outcome":"pass","runner":"build-1"}]}	pass	\N	0
f6f989ac-282a-45ae-b3c6-6b5463a6ac57	2	1	{"test_id":"t003","round":1,"levels":[2,0,2,0,0],"attempts":[{"outcome":"fail","runner":"build-1","ending":"exit status 1","output":"error: \\"é\\" \\\\ broke\\n\\tat line 2"}]}	fail	\N	0
f6f989ac-282a-45ae-b3c6-6b5463a6ac57	3	1	{"test_id":"t004","round":1,"levels":[0,1,1,0,1],"attempts":[{"outcome":"pass","runner":"build-1"}]}	pass	\N	0
f6f989ac-282a-45ae-b3c6-6b5463a6ac57	4	1	{"test_id":"t005","round":1,"levels":[1,0,1,1,0],"attempts":[{"outcome":"pass","runner":"build-1"}]}	pass	\N	0
f6f989ac-282a-45ae-b3c6-6b5463a6ac57	5	1	{"test_id":"t006","round":1,"levels":[0,0,2,1,1],"attempts":[{"outcome":"pass","runner":"build-1"}]}	pass	\N	0
f6f989ac-282a-45ae-b3c6-6b5463a6ac57	6	1	{"test_id":"t007","round":1,"levels":[2,1,0,1,1],"attempts":[{"outcome":"pass","runner":"build-1"}]}	pass	\N	0
f6f989ac-282a-45ae-b3c6-6b5463a6ac57	7	1	{"test_id":"t008","round":1,"levels":[1,1,2,1,0],"attempts":[{"outcome":"fail","runner":"build-1","ending":"exit status 1","output":"error: \\"é\\" \\\\ broke\\n\\tat line 2"}]}	fail	\N	0
f6f989ac-282a-45ae-b3c6-6b5463a6ac57	8	2	{"test_id":"t009","round":2,"levels":[2,0,2,0,1],"attempts":[{"outcome":"fail","ending":"exit status 1","output":"error: \\"é\\" \\\\ broke\\n\\tat line 2"}]}	fail	\N	0
f6f989ac-282a-45ae-b3c6-6b5463a6ac57	9	2	{"test_id":"t010","round":2,"levels":[1,1,2,1,1],"attempts":[{"outcome":"fail","ending":"exit status 1","output":"error: \\"é\\" \\\\ broke\\n\\tat line 2"}]}	fail	\N	0
f6f989ac-282a-45ae-b3c6-6b5463a6ac57	10	2	{"test_id":"t011","round":2,"levels":[2,0,0,0,0],"attempts":[{"outcome":"pass"}]}	pass	\N	0
f6f989ac-282a-45ae-b3c6-6b5463a6ac57	11	2	{"test_id":"t012","round":2,"levels":[0,1,2,0,0],"attempts":[{"outcome":"fail","ending":"exit status 1","output":"error: \\"é\\" \\\\ broke\\n\\tat line 2"}]}	fail	\N	0
f6f989ac-282a-45ae-b3c6-6b5463a6ac57	12	2	{"test_id":"t013","round":2,"levels":[2,0,2,1,0],"attempts":[{"outcome":"pass"}]}	pass	\N	0
f6f989ac-282a-45ae-b3c6-6b5463a6ac57	13	2	{"test_id":"t014","round":2,"levels":[1,1,1,0,0],"attempts":[{"outcome":"fail","ending":"exit status 1","output":"error: \\"é\\" \\\\ broke\\n\\tat line 2"}]}	fail	\N	0
f6f989ac-282a-45ae-b3c6-6b5463a6ac57	14	2	{"test_id":"t015","round":2,"levels":[0,1,2,1,0],"attempts":[{"outcome":"pass"}]}	pass	\N	0
f6f989ac-282a-45ae-b3c6-6b5463a6ac57	15	2	{"test_id":"t016","round":2,"levels":[2,1,2,0,1],"attempts":[{"outcome":"fail","ending":"exit status 1","output":"error: \\"é\\" \\\\ broke\\n\\tat line 2"}]}	fail	\N	0
f6f989ac-282a-45ae-b3c6-6b5463a6ac57	16	3	{"test_id":"t017","round":3,"levels":[1,0,2,1,1],"attempts":[{"outcome":"pass"}]}	pass	\N	0
f6f989ac-282a-45ae-b3c6-6b5463a6ac57	17	3	{"test_id":"t018","round":3,"levels":[1,1,0,0,0],"attempts":[{"outcome":"fail","ending":"exit status 1","output":"error: \\"é\\" \\\\ broke\\n\\tat line 2"}]}	fail	\N	0
f6f989ac-282a-45ae-b3c6-6b5463a6ac57	18	3	{"test_id":"t019","round":3,"levels":[1,0,2,0,1],"attempts":[{"outcome":"fail","ending":"exit status 1","output":"error: \\"é\\" \\\\ broke\\n\\tat line 2"}]}	fail	\N	0
f6f989ac-282a-45ae-b3c6-6b5463a6ac57	19	3	{"test_id":"t020","round":3,"levels":[0,1,1,0,0],"attempts":[{"outcome":"pass"}]}	pass	\N	0
f6f989ac-282a-45ae-b3c6-6b5463a6ac57	20	3	{"test_id":"t021","round":3,"levels":[1,0,1,0,0],"attempts":[{"outcome":"pass"}]}	pass	\N	0
f6f989ac-282a-45ae-b3c6-6b5463a6ac57	21	3	{"test_id":"t022","round":3,"levels":[1,1,0,1,1],"attempts":[{"outcome":"fail","ending":"exit status 1","output":"error: \\"é\\" \\\\ broke\\n\\tat line 2"}]}	fail	\N	0
f6f989ac-282a-45ae-b3c6-6b5463a6ac57	22	3	{"test_id":"t023","round":3,"levels":[0,0,0,0,0],"attempts":[{"outcome":"pass"}]}	pass	\N	0
f6f989ac-282a-45ae-b3c6-6b5463a6ac57	23	3	{"test_id":"t024","round":3,"levels":[0,0,1,1,1],"attempts":[{"outcome":"pass"}]}	pass	\N	0
f6f989ac-282a-45ae-b3c6-6b5463a6ac57	24	4	{"test_id":"t025","round":4,"levels":[2,1,0,0,0],"attempts":[{"outcome":"pass"}]}	pass	\N	0
f6f989ac-282a-45ae-b3c6-6b5463a6ac57	25	4	{"test_id":"t026","round":4,"levels":[2,1,2,1,1],"attempts":[{"outcome":"pass"}]}	pass	\N	0
f6f989ac-282a-45ae-b3c6-6b5463a6ac57	26	4	{"test_id":"t027","round":4,"levels":[1,0,0,1,0],"attempts":[{"outcome":"pass"}]}	pass	\N	0
f6f989ac-282a-45ae-b3c6-6b5463a6ac57	27	4	{"test_id":"t028","round":4,"levels":[1,1,1,0,1],"attempts":[{"outcome":"fail","ending":"exit status 1","output":"error: \\"é\\" \\\\ broke\\n\\tat line 2"}]}	fail	\N	0
f6f989ac-282a-45ae-b3c6-6b5463a6ac57	28	4	{"test_id":"t029","round":4,"levels":[0,0,2,0,1],"attempts":[{"outcome":"fail","ending":"exit status 1","output":"error: \\"é\\" \\\\ broke\\n\\tat line 2"}]}	fail	\N	0
f6f989ac-282a-45ae-b3c6-6b5463a6ac57	29	4	{"test_id":"t030","round":4,"levels":[2,0,0,0,1],"attempts":[{"outcome":"pass"}]}	pass	\N	0
f6f989ac-282a-45ae-b3c6-6b5463a6ac57	30	4	{"test_id":"t031","round":4,"levels":[1,1,1,1,1],"attempts":[{"outcome":"fail","ending":"exit status 1","output":"error: \\"é\\" \\\\ broke\\n\\tat line 2"}]}	fail	\N	0
f6f989ac-282a-45ae-b3c6-6b5463a6ac57	31	4	{"test_id":"t032","round":4,"levels":[0,1,1,1,1],"attempts":[{"outcome":"pass"}]}	pass	\N	0
658f8488-94e6-4c70-b76a-9037a548fc36	0	1	{"test_id":"t001","round":1,"levels":[2,1,0,1,0],"attempts":[{"outcome":"unknown"}]}	unknown	\N	0
658f8488-94e6-4c70-b76a-9037a548fc36	1	1	{"test_id":"t002","round":1,"levels":[2,0,2,0,1],"attempts":[{"outcome":"fail","case":{"function":"row","full":" row[t002]"}}]}	fail	\N	0
658f8488-94e6-4c70-b76a-9037a548fc36	2	1	{"test_id":"t003","round":1,"levels":[1,0,1,1,0],"attempts":[{"outcome":"fail","withdrawn_by":""},{"outcome":"pass"}]}	pass	\N	0
658f8488-94e6-4c70-b76a-9037a548fc36	3	1	{"test_id":"t004","round":1,"levels":[0,1,1,0,1],"attempts":[{"outcome":"pass"}]}	pass	\N	0
658f8488-94e6-4c70-b76a-9037a548fc36	4	1	{"test_id":"t005","round":1,"levels":[1,1,2,0,0],"attempts":[{"outcome":"fail","ending":"exit status 1","output":"error: \\"é\\" \\\\ broke\\n\\tat line 2"}]}	fail	\N	0
658f8488-94e6-4c70-b76a-9037a548fc36	5	1	{"test_id":"t006","round":1,"levels":[1,0,0,1,1],"attempts":[{"outcome":"pass"}]}	pass	\N	0
658f8488-94e6-4c70-b76a-9037a548fc36	6	1	{"test_id":"t007","round":1,"levels":[0,1,2,1,0]}	\N	\N	0
658f8488-94e6-4c70-b76a-9037a548fc36	7	1	{"test_id":"t008","round":1,"levels":[0,0,0,0,1]}	\N	\N	0
\.
COPY public.hunts (seq, id, name, status, thought, attempt, lease_until, crashes, small, memory_bytes, timeout_s, batch, max_runs, suite_rows, job_id, idempotency_key, fingerprint, created_at, queued_at, finished_at, request, warnings, factors, origin, opening, report, uncounted, progress, error, open_round, rounds, runs, passed, failed, skipped, owner, command, program, revision) FROM stdin;
1	f6f989ac-282a-45ae-b3c6-6b5463a6ac57	finished	finished	none	6	0	0	1	8004224	3600	0	0	0	\N	\N	572c5c2c3698589b11eb54653cbeffaf7d46438379a2d291aa80fd60cdcd50dc	2027-01-01T01:09:03.907Z	2027-01-01T01:09:04.032Z	2027-01-01T01:09:04.042Z	{"name":"finished","model":"os: linux, mac, bsd\\ntls: on, off\\ndb: pg, my, lite\\nzip: yes, no\\nsize: 1, 10\\n\\nIF [os] = \\"bsd\\" THEN [db] <> \\"my\\";\\n","kind":"covering","strength":2,"faults":1,"separation":1,"algorithm":"search","seed":0,"effort":"quick"}	[]	[{"name":"os","levels":["linux","mac","bsd"]},{"name":"tls","levels":["on","off"]},{"name":"db","levels":["pg","my","lite"]},{"name":"zip","levels":["yes","no"]},{"name":"size","levels":["1","10"]}]	{"model":"os: linux, mac, bsd\\ntls: on, off\\ndb: pg, my, lite\\nzip: yes, no\\nsize: 1, 10\\n\\nIF [os] = \\"bsd\\" THEN [db] <> \\"my\\";\\n"}	[[1,0,0,0,1],[0,1,0,1,0],[2,0,2,0,0],[0,1,1,0,1],[1,0,1,1,0],[0,0,2,1,1],[2,1,0,1,1],[1,1,2,1,0]]	{"runs":32,"rounds":4,"finished":true,"result":"undecided","summary":"","causes":[{"settings":{"os":"mac","tls":"off"},"confirmed":true,"evidence":"All 7 runs with these settings failed (t008, t010, t014, t018, t022, t028, t031). The other factors varied among them, as far as they can. Whichever of the settings was changed, some run then passed (t002, t001).","tests":["t008","t010","t014","t018","t022","t028","t031"],"failing":[],"indistinguishable":[],"rule":"NOT ([os] = \\"mac\\" AND [tls] = \\"off\\");","example":{"test_id":"t008","values":{"os":"mac","tls":"off","db":"lite","zip":"no","size":"1"},"runner":"build-1","ending":"exit status 1","output":"error: \\"é\\" \\\\ broke\\n\\tat line 2"}},{"settings":{"db":"lite","zip":"yes"},"confirmed":true,"evidence":"All 6 runs with these settings failed (t003, t009, t012, t016, t019, t029). The other factors varied among them, as far as they can. Whichever of the settings was changed, some run then passed (t001, t006).","tests":["t003","t009","t012","t016","t019","t029"],"failing":[],"indistinguishable":[],"rule":"NOT ([db] = \\"lite\\" AND [zip] = \\"yes\\");","example":{"test_id":"t003","values":{"os":"bsd","tls":"on","db":"lite","zip":"yes","size":"1"},"runner":"build-1","ending":"exit status 1","output":"error: \\"é\\" \\\\ broke\\n\\tat line 2"}}],"skips":[],"flaky":[{"test_id":"t001","values":{"os":"mac","tls":"on","db":"pg","zip":"yes","size":"10"},"ending":"","output":""}],"unexplained":[],"next_tests":[],"passed_count":18,"failed_count":14,"skipped_count":0,"strength":2,"warnings":[]}	[]	\N	\N	0	4	32	18	14	0	\N	make-test	\N	0
2	658f8488-94e6-4c70-b76a-9037a548fc36	waiting	waiting	none	5	0	0	1	8004224	3600	0	0	0	\N	\N	3b2d29566f7de7ec303aedb1372779dfa3dd1b670e455a9251eca30532336d5c	2027-01-01T01:09:04.050Z	2027-01-01T01:09:04.095Z	\N	{"name":"waiting","model":"os: linux, mac, bsd\\ntls: on, off\\ndb: pg, my, lite\\nzip: yes, no\\nsize: 1, 10\\n\\nIF [os] = \\"bsd\\" THEN [db] <> \\"my\\";\\n","kind":"covering","strength":2,"faults":1,"separation":1,"algorithm":"search","seed":1,"effort":"quick"}	[]	[{"name":"os","levels":["linux","mac","bsd"]},{"name":"tls","levels":["on","off"]},{"name":"db","levels":["pg","my","lite"]},{"name":"zip","levels":["yes","no"]},{"name":"size","levels":["1","10"]}]	{"model":"os: linux, mac, bsd\\ntls: on, off\\ndb: pg, my, lite\\nzip: yes, no\\nsize: 1, 10\\n\\nIF [os] = \\"bsd\\" THEN [db] <> \\"my\\";\\n"}	[[2,1,0,1,0],[2,0,2,0,1],[1,0,1,1,0],[0,1,1,0,1],[1,1,2,0,0],[1,0,0,1,1],[0,1,2,1,0],[0,0,0,0,1]]	{"runs":6,"rounds":1,"finished":false,"result":"undecided","summary":"","causes":[{"settings":{"db":"lite"},"confirmed":false,"evidence":"Both runs with this setting failed (t002, t005). A run without it passed (t003). That does not settle it: other settings may be involved, or be the real cause.","tests":["t002","t005"],"failing":["row"],"indistinguishable":[],"rule":"NOT ([db] = \\"lite\\");","example":{"test_id":"t002","values":{"os":"bsd","tls":"on","db":"lite","zip":"yes","size":"10"},"ending":"","output":""}}],"skips":[],"flaky":[],"unexplained":[],"corrections":[{"test_id":"t003","from":"fail","to":"pass"}],"next_tests":[],"passed_count":3,"failed_count":2,"skipped_count":0,"strength":2,"uncounted":["the test \\"set_up\\" failed, and belongs to no row"],"warnings":[]}	["the test \\"set_up\\" failed, and belongs to no row"]	\N	\N	1	1	6	3	2	0	\N	\N	\N	0
\.
COPY public.jobs (seq, id, name, status, attempt, cancel_requested, timeout_s, created_at, started_at, finished_at, request, warnings, progress, result, error, lease_until, crashes, small, memory_bytes, idempotency_key, fingerprint, reused_from, earlier_progress, owner) FROM stdin;
\.
COPY public.probe (writes) FROM stdin;
0
\.
COPY public.suites (job_id, factors, cells, ids, kept_rows, origin, summary, needs_recheck) FROM stdin;
\.
SELECT pg_catalog.setval('public.hunts_seq_seq', 2, true);
SELECT pg_catalog.setval('public.jobs_seq_seq', 1, false);
ALTER TABLE ONLY public._sqlx_migrations
    ADD CONSTRAINT _sqlx_migrations_pkey PRIMARY KEY (version);
ALTER TABLE ONLY public.hunt_tests
    ADD CONSTRAINT hunt_tests_pkey PRIMARY KEY (hunt_id, place);
ALTER TABLE ONLY public.hunts
    ADD CONSTRAINT hunts_id_key UNIQUE (id);
ALTER TABLE ONLY public.hunts
    ADD CONSTRAINT hunts_idempotency_key_key UNIQUE (idempotency_key);
ALTER TABLE ONLY public.hunts
    ADD CONSTRAINT hunts_pkey PRIMARY KEY (seq);
ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT jobs_id_key UNIQUE (id);
ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT jobs_idempotency_key_key UNIQUE (idempotency_key);
ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT jobs_pkey PRIMARY KEY (seq);
ALTER TABLE ONLY public.suites
    ADD CONSTRAINT suites_pkey PRIMARY KEY (job_id);
CREATE INDEX hunt_tests_open ON public.hunt_tests USING btree (hunt_id, round, place) WHERE (outcome IS NULL);
CREATE INDEX hunts_by_end ON public.hunts USING btree (finished_at);
CREATE INDEX hunts_by_owner ON public.hunts USING btree (owner, seq);
CREATE INDEX hunts_by_status ON public.hunts USING btree (status, seq);
CREATE INDEX hunts_by_thought ON public.hunts USING btree (thought, queued_at);
CREATE INDEX jobs_by_end ON public.jobs USING btree (finished_at);
CREATE INDEX jobs_by_fingerprint ON public.jobs USING btree (fingerprint) WHERE (fingerprint IS NOT NULL);
CREATE INDEX jobs_by_owner ON public.jobs USING btree (owner, seq);
CREATE INDEX jobs_by_status ON public.jobs USING btree (status, seq);
CREATE INDEX jobs_waiting ON public.jobs USING btree (small, seq) WHERE (status = 'queued'::text);
CREATE TRIGGER announce_hunt AFTER INSERT OR DELETE OR UPDATE OF status, thought ON public.hunts FOR EACH ROW EXECUTE FUNCTION public.announce_job();
CREATE TRIGGER announce_job AFTER INSERT OR DELETE OR UPDATE OF status, cancel_requested ON public.jobs FOR EACH ROW EXECUTE FUNCTION public.announce_job();
ALTER TABLE ONLY public.hunt_tests
    ADD CONSTRAINT hunt_tests_hunt_id_fkey FOREIGN KEY (hunt_id) REFERENCES public.hunts(id) ON DELETE CASCADE;
ALTER TABLE ONLY public.suites
    ADD CONSTRAINT suites_job_id_fkey FOREIGN KEY (job_id) REFERENCES public.jobs(id) ON DELETE CASCADE;
