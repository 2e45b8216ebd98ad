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
    details text,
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
    owner text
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
    summary text
);
COPY public._sqlx_migrations (version, description, installed_on, success, checksum, execution_time) FROM stdin;
1	jobs	2027-01-01 00:15:10.775842+00	t	\\xca0bad1b1fe5efc0d5600fda9bd8547a8eebb34beef57662b848496f7f461d63644cc97f485af1c5082292e0b1bb640b	77467181
2	hunts	2027-01-01 00:15:10.865419+00	t	\\x1c5c9af36f4ac2026708f033a9f470f7c3d77eb9ec45c8bb18a7d0005c3017c9631254bd7fb9b69a54164df1510940b5	56073305
3	owners	2027-01-01 00:15:10.925345+00	t	\\x10c9999405665cce33289baa23c0d06f8dc26de6d0499bfa4cfc2281c69996019e6f7a255ccbd273a23825c6a6c5ad01	24003440
\.
COPY public.hunt_tests (hunt_id, place, round, test, outcome, details, runner, held_until) FROM stdin;
5c9b9914-c9ad-4c3d-b622-83c211e6d1e9	0	1	{"test_id":"t001","levels":[1,0,0,0,1]}	flaky	\N	\N	0
5c9b9914-c9ad-4c3d-b622-83c211e6d1e9	1	1	{"test_id":"t002","levels":[0,1,0,1,0]}	pass	\N	\N	0
5c9b9914-c9ad-4c3d-b622-83c211e6d1e9	2	1	{"test_id":"t003","levels":[2,0,2,0,0]}	fail	{"ending":"exit status 1","output":"error: \\"é\\" \\\\ broke\\n\\tat line 2"}	\N	0
5c9b9914-c9ad-4c3d-b622-83c211e6d1e9	3	1	{"test_id":"t004","levels":[0,1,1,0,1]}	pass	\N	\N	0
5c9b9914-c9ad-4c3d-b622-83c211e6d1e9	4	1	{"test_id":"t005","levels":[1,0,1,1,0]}	pass	\N	\N	0
5c9b9914-c9ad-4c3d-b622-83c211e6d1e9	5	1	{"test_id":"t006","levels":[0,0,2,1,1]}	pass	\N	\N	0
5c9b9914-c9ad-4c3d-b622-83c211e6d1e9	6	1	{"test_id":"t007","levels":[2,1,0,1,1]}	pass	\N	\N	0
5c9b9914-c9ad-4c3d-b622-83c211e6d1e9	7	1	{"test_id":"t008","levels":[1,1,2,1,0]}	fail	{"ending":"exit status 1","output":"error: \\"é\\" \\\\ broke\\n\\tat line 2"}	\N	0
5c9b9914-c9ad-4c3d-b622-83c211e6d1e9	8	2	{"test_id":"t009","levels":[2,0,2,0,1]}	fail	{"ending":"exit status 1","output":"error: \\"é\\" \\\\ broke\\n\\tat line 2"}	\N	0
5c9b9914-c9ad-4c3d-b622-83c211e6d1e9	9	2	{"test_id":"t010","levels":[1,1,2,1,1]}	fail	{"ending":"exit status 1","output":"error: \\"é\\" \\\\ broke\\n\\tat line 2"}	\N	0
5c9b9914-c9ad-4c3d-b622-83c211e6d1e9	10	2	{"test_id":"t011","levels":[2,0,0,0,0]}	pass	\N	\N	0
5c9b9914-c9ad-4c3d-b622-83c211e6d1e9	11	2	{"test_id":"t012","levels":[0,1,2,0,0]}	fail	{"ending":"exit status 1","output":"error: \\"é\\" \\\\ broke\\n\\tat line 2"}	\N	0
5c9b9914-c9ad-4c3d-b622-83c211e6d1e9	12	2	{"test_id":"t013","levels":[2,0,2,1,0]}	pass	\N	\N	0
5c9b9914-c9ad-4c3d-b622-83c211e6d1e9	13	2	{"test_id":"t014","levels":[1,1,1,0,0]}	fail	{"ending":"exit status 1","output":"error: \\"é\\" \\\\ broke\\n\\tat line 2"}	\N	0
5c9b9914-c9ad-4c3d-b622-83c211e6d1e9	14	2	{"test_id":"t015","levels":[0,1,2,1,0]}	pass	\N	\N	0
5c9b9914-c9ad-4c3d-b622-83c211e6d1e9	15	2	{"test_id":"t016","levels":[2,1,2,0,1]}	fail	{"ending":"exit status 1","output":"error: \\"é\\" \\\\ broke\\n\\tat line 2"}	\N	0
5c9b9914-c9ad-4c3d-b622-83c211e6d1e9	16	3	{"test_id":"t017","levels":[1,0,2,1,1]}	pass	\N	\N	0
5c9b9914-c9ad-4c3d-b622-83c211e6d1e9	17	3	{"test_id":"t018","levels":[1,1,0,0,0]}	fail	{"ending":"exit status 1","output":"error: \\"é\\" \\\\ broke\\n\\tat line 2"}	\N	0
5c9b9914-c9ad-4c3d-b622-83c211e6d1e9	18	3	{"test_id":"t019","levels":[1,0,2,0,1]}	fail	{"ending":"exit status 1","output":"error: \\"é\\" \\\\ broke\\n\\tat line 2"}	\N	0
5c9b9914-c9ad-4c3d-b622-83c211e6d1e9	19	3	{"test_id":"t020","levels":[0,1,1,0,0]}	pass	\N	\N	0
5c9b9914-c9ad-4c3d-b622-83c211e6d1e9	20	3	{"test_id":"t021","levels":[1,0,1,0,0]}	pass	\N	\N	0
5c9b9914-c9ad-4c3d-b622-83c211e6d1e9	21	3	{"test_id":"t022","levels":[1,1,0,1,1]}	fail	{"ending":"exit status 1","output":"error: \\"é\\" \\\\ broke\\n\\tat line 2"}	\N	0
5c9b9914-c9ad-4c3d-b622-83c211e6d1e9	22	3	{"test_id":"t023","levels":[0,0,0,0,0]}	pass	\N	\N	0
5c9b9914-c9ad-4c3d-b622-83c211e6d1e9	23	3	{"test_id":"t024","levels":[0,0,1,1,1]}	pass	\N	\N	0
5c9b9914-c9ad-4c3d-b622-83c211e6d1e9	24	4	{"test_id":"t025","levels":[2,1,0,0,0]}	pass	\N	\N	0
5c9b9914-c9ad-4c3d-b622-83c211e6d1e9	25	4	{"test_id":"t026","levels":[2,1,2,1,1]}	pass	\N	\N	0
5c9b9914-c9ad-4c3d-b622-83c211e6d1e9	26	4	{"test_id":"t027","levels":[1,0,0,1,0]}	pass	\N	\N	0
5c9b9914-c9ad-4c3d-b622-83c211e6d1e9	27	4	{"test_id":"t028","levels":[1,1,1,0,1]}	fail	{"ending":"exit status 1","output":"error: \\"é\\" \\\\ broke\\n\\tat line 2"}	\N	0
5c9b9914-c9ad-4c3d-b622-83c211e6d1e9	28	4	{"test_id":"t029","levels":[0,0,2,0,1]}	fail	{"ending":"exit status 1","output":"error: \\"é\\" \\\\ broke\\n\\tat line 2"}	\N	0
5c9b9914-c9ad-4c3d-b622-83c211e6d1e9	29	4	{"test_id":"t030","levels":[2,0,0,0,1]}	pass	\N	\N	0
5c9b9914-c9ad-4c3d-b622-83c211e6d1e9	30	4	{"test_id":"t031","levels":[1,1,1,1,1]}	fail	{"ending":"exit status 1","output":"error: \\"é\\" \\\\ broke\\n\\tat line 2"}	\N	0
5c9b9914-c9ad-4c3d-b622-83c211e6d1e9	31	4	{"test_id":"t032","levels":[0,1,1,1,1]}	pass	\N	\N	0
2f787b34-ede3-4700-a584-36ed6c6197ae	0	1	{"test_id":"t001","levels":[2,1,0,1,0]}	unknown	\N	\N	0
2f787b34-ede3-4700-a584-36ed6c6197ae	1	1	{"test_id":"t002","levels":[2,0,2,0,1]}	fail	\N	\N	0
2f787b34-ede3-4700-a584-36ed6c6197ae	2	1	{"test_id":"t003","levels":[1,0,1,1,0]}	pass	\N	\N	0
2f787b34-ede3-4700-a584-36ed6c6197ae	3	1	{"test_id":"t004","levels":[0,1,1,0,1]}	pass	\N	\N	0
2f787b34-ede3-4700-a584-36ed6c6197ae	4	1	{"test_id":"t005","levels":[1,1,2,0,0]}	fail	{"ending":"exit status 1","output":"error: \\"é\\" \\\\ broke\\n\\tat line 2"}	\N	0
2f787b34-ede3-4700-a584-36ed6c6197ae	5	1	{"test_id":"t006","levels":[1,0,0,1,1]}	pass	\N	\N	0
2f787b34-ede3-4700-a584-36ed6c6197ae	6	1	{"test_id":"t007","levels":[0,1,2,1,0]}	\N	\N	\N	0
2f787b34-ede3-4700-a584-36ed6c6197ae	7	1	{"test_id":"t008","levels":[0,0,0,0,1]}	\N	\N	\N	0
\.
COPY public.hunts (seq, id, name, status, thought, attempt, lease_until, crashes, small, memory_bytes, timeout_s, batch, max_runs, suite_rows, job_id, idempotency_key, fingerprint, created_at, queued_at, finished_at, request, warnings, factors, origin, opening, report, uncounted, progress, error, open_round, rounds, runs, passed, failed, skipped, owner) FROM stdin;
1	5c9b9914-c9ad-4c3d-b622-83c211e6d1e9	finished	finished	none	6	0	0	1	8004224	3600	0	0	0	\N	\N	572c5c2c3698589b11eb54653cbeffaf7d46438379a2d291aa80fd60cdcd50dc	2027-01-01T00:15:06.549Z	2027-01-01T00:15:06.765Z	2027-01-01T00:15:06.787Z	{"name":"finished","model":"os: linux, mac, bsd\\ntls: on, off\\ndb: pg, my, lite\\nzip: yes, no\\nsize: 1, 10\\n\\nIF [os] = \\"bsd\\" THEN [db] <> \\"my\\";\\n","kind":"covering","strength":2,"faults":1,"separation":1,"algorithm":"search","seed":0,"effort":"quick"}	[]	[{"name":"os","levels":["linux","mac","bsd"]},{"name":"tls","levels":["on","off"]},{"name":"db","levels":["pg","my","lite"]},{"name":"zip","levels":["yes","no"]},{"name":"size","levels":["1","10"]}]	{"model":"os: linux, mac, bsd\\ntls: on, off\\ndb: pg, my, lite\\nzip: yes, no\\nsize: 1, 10\\n\\nIF [os] = \\"bsd\\" THEN [db] <> \\"my\\";\\n"}	[[1,0,0,0,1],[0,1,0,1,0],[2,0,2,0,0],[0,1,1,0,1],[1,0,1,1,0],[0,0,2,1,1],[2,1,0,1,1],[1,1,2,1,0]]	{"runs":0,"rounds":0,"finished":false,"summary":"","causes":[{"settings":{"os":"mac","tls":"off"},"confirmed":true,"evidence":"All 7 runs with these settings failed (t008, t010, t014, t018, t022, t028, t031). The other factors varied among them, as far as they can. Whichever of the settings was changed, some run then passed (t002, t001).","tests":["t008","t010","t014","t018","t022","t028","t031"],"indistinguishable":[],"rule":"NOT ([os] = \\"mac\\" AND [tls] = \\"off\\");","example":{"test_id":"t008","values":{"os":"mac","tls":"off","db":"lite","zip":"no","size":"1"},"ending":"exit status 1","output":"error: \\"é\\" \\\\ broke\\n\\tat line 2"}},{"settings":{"db":"lite","zip":"yes"},"confirmed":true,"evidence":"All 6 runs with these settings failed (t003, t009, t012, t016, t019, t029). The other factors varied among them, as far as they can. Whichever of the settings was changed, some run then passed (t001, t006).","tests":["t003","t009","t012","t016","t019","t029"],"indistinguishable":[],"rule":"NOT ([db] = \\"lite\\" AND [zip] = \\"yes\\");","example":{"test_id":"t003","values":{"os":"bsd","tls":"on","db":"lite","zip":"yes","size":"1"},"ending":"exit status 1","output":"error: \\"é\\" \\\\ broke\\n\\tat line 2"}}],"skips":[],"flaky":[{"test_id":"t001","values":{"os":"mac","tls":"on","db":"pg","zip":"yes","size":"10"},"ending":"","output":""}],"unexplained":[],"next_tests":[],"passed_count":0,"failed_count":0,"skipped_count":0,"strength":2,"warnings":[]}		\N	\N	0	4	32	19	13	0	\N
2	2f787b34-ede3-4700-a584-36ed6c6197ae	waiting	waiting	none	4	0	0	1	8004224	3600	0	0	0	\N	\N	3b2d29566f7de7ec303aedb1372779dfa3dd1b670e455a9251eca30532336d5c	2027-01-01T00:15:06.796Z	2027-01-01T00:15:06.849Z	\N	{"name":"waiting","model":"os: linux, mac, bsd\\ntls: on, off\\ndb: pg, my, lite\\nzip: yes, no\\nsize: 1, 10\\n\\nIF [os] = \\"bsd\\" THEN [db] <> \\"my\\";\\n","kind":"covering","strength":2,"faults":1,"separation":1,"algorithm":"search","seed":1,"effort":"quick"}	[]	[{"name":"os","levels":["linux","mac","bsd"]},{"name":"tls","levels":["on","off"]},{"name":"db","levels":["pg","my","lite"]},{"name":"zip","levels":["yes","no"]},{"name":"size","levels":["1","10"]}]	{"model":"os: linux, mac, bsd\\ntls: on, off\\ndb: pg, my, lite\\nzip: yes, no\\nsize: 1, 10\\n\\nIF [os] = \\"bsd\\" THEN [db] <> \\"my\\";\\n"}	[[2,1,0,1,0],[2,0,2,0,1],[1,0,1,1,0],[0,1,1,0,1],[1,1,2,0,0],[1,0,0,1,1],[0,1,2,1,0],[0,0,0,0,1]]	{"runs":0,"rounds":0,"finished":false,"summary":"","causes":[{"settings":{"db":"lite"},"confirmed":false,"evidence":"Both runs with this setting failed (t002, t005). A run without it passed (t003). That does not settle it: other settings may be involved, or be the real cause.","tests":["t002","t005"],"indistinguishable":[],"rule":"NOT ([db] = \\"lite\\");","example":{"test_id":"t002","values":{"os":"bsd","tls":"on","db":"lite","zip":"yes","size":"10"},"ending":"","output":""}}],"skips":[],"flaky":[],"unexplained":[],"next_tests":[],"passed_count":0,"failed_count":0,"skipped_count":0,"strength":2,"warnings":[]}	"the test \\"set_up\\" failed, and belongs to no row",	\N	\N	1	1	6	3	2	0	\N
\.
COPY public.jobs (seq, id, name, status, attempt, cancel_requested, timeout_s, created_at, started_at, finished_at, request, warnings, progress, result, error, lease_until, crashes, small, memory_bytes, idempotency_key, fingerprint, reused_from, earlier_progress, owner) FROM stdin;
\.
COPY public.probe (writes) FROM stdin;
0
\.
COPY public.suites (job_id, factors, cells, ids, kept_rows, origin, summary) FROM stdin;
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
