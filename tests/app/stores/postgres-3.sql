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
INSERT INTO public._sqlx_migrations VALUES (1, 'jobs', '2026-12-24 19:42:26.442039+00', true, '\xca0bad1b1fe5efc0d5600fda9bd8547a8eebb34beef57662b848496f7f461d63644cc97f485af1c5082292e0b1bb640b', 14736443);
INSERT INTO public._sqlx_migrations VALUES (2, 'hunts', '2026-12-24 19:42:26.457639+00', true, '\x1c5c9af36f4ac2026708f033a9f470f7c3d77eb9ec45c8bb18a7d0005c3017c9631254bd7fb9b69a54164df1510940b5', 11458942);
INSERT INTO public._sqlx_migrations VALUES (3, 'owners', '2026-12-24 19:42:26.469576+00', true, '\x10c9999405665cce33289baa23c0d06f8dc26de6d0499bfa4cfc2281c69996019e6f7a255ccbd273a23825c6a6c5ad01', 2603152);
INSERT INTO public.hunt_tests VALUES ('671487ec-6001-4d1c-85c9-e35df8b38e2e', 0, 1, '{"test_id":"t001","levels":[0,0,0,0,0,0]}', NULL, NULL, NULL, 0);
INSERT INTO public.hunt_tests VALUES ('671487ec-6001-4d1c-85c9-e35df8b38e2e', 1, 1, '{"test_id":"t002","levels":[0,1,1,1,1,1]}', NULL, NULL, NULL, 0);
INSERT INTO public.hunt_tests VALUES ('671487ec-6001-4d1c-85c9-e35df8b38e2e', 2, 1, '{"test_id":"t003","levels":[0,2,2,2,0,1]}', NULL, NULL, NULL, 0);
INSERT INTO public.hunt_tests VALUES ('671487ec-6001-4d1c-85c9-e35df8b38e2e', 3, 1, '{"test_id":"t004","levels":[1,0,1,2,1,0]}', NULL, NULL, NULL, 0);
INSERT INTO public.hunt_tests VALUES ('671487ec-6001-4d1c-85c9-e35df8b38e2e', 4, 1, '{"test_id":"t005","levels":[1,2,0,0,1,1]}', NULL, NULL, NULL, 0);
INSERT INTO public.hunt_tests VALUES ('671487ec-6001-4d1c-85c9-e35df8b38e2e', 5, 1, '{"test_id":"t006","levels":[2,0,2,1,1,1]}', NULL, NULL, NULL, 0);
INSERT INTO public.hunt_tests VALUES ('671487ec-6001-4d1c-85c9-e35df8b38e2e', 6, 1, '{"test_id":"t007","levels":[2,1,0,2,0,0]}', NULL, NULL, NULL, 0);
INSERT INTO public.hunt_tests VALUES ('671487ec-6001-4d1c-85c9-e35df8b38e2e', 7, 1, '{"test_id":"t008","levels":[1,1,2,0,0,0]}', NULL, NULL, NULL, 0);
INSERT INTO public.hunt_tests VALUES ('671487ec-6001-4d1c-85c9-e35df8b38e2e', 8, 1, '{"test_id":"t009","levels":[2,2,1,0,0,1]}', NULL, NULL, NULL, 0);
INSERT INTO public.hunt_tests VALUES ('671487ec-6001-4d1c-85c9-e35df8b38e2e', 9, 1, '{"test_id":"t010","levels":[1,2,0,1,0,0]}', NULL, NULL, NULL, 0);
INSERT INTO public.hunts OVERRIDING SYSTEM VALUE VALUES (1, '671487ec-6001-4d1c-85c9-e35df8b38e2e', NULL, 'waiting', 'none', 1, 1798141362513, 0, 1, 4098448, 3600, 0, 0, 0, NULL, 'alpha same', '7554986cd32f6e77d7702784cb4873e8ebd2c3c87880432da717e01d82c81956', '2026-12-24T19:42:27.500Z', '2026-12-24T19:42:27.500Z', NULL, '{"levels":"3^4 2^2","kind":"covering","strength":2,"faults":1,"separation":1,"algorithm":"search","seed":0,"effort":"quick"}', '["a hunt chooses its own tests, and has no use for `algorithm`; to open with such a suite, start from a job"]', '[{"name":"F1","levels":[0,1,2]},{"name":"F2","levels":[0,1,2]},{"name":"F3","levels":[0,1,2]},{"name":"F4","levels":[0,1,2]},{"name":"F5","levels":[0,1]},{"name":"F6","levels":[0,1]}]', '{}', '[[0,0,0,0,0,0],[0,1,1,1,1,1],[0,2,2,2,0,1],[1,0,1,2,1,0],[1,2,0,0,1,1],[2,0,2,1,1,1],[2,1,0,2,0,0],[1,1,2,0,0,0],[2,2,1,0,0,1],[1,2,0,1,0,0]]', '{"runs":0,"rounds":0,"finished":false,"summary":"","causes":[],"skips":[],"flaky":[],"unexplained":[],"next_tests":[],"passed_count":0,"failed_count":0,"skipped_count":0,"strength":2,"warnings":[]}', '', NULL, NULL, 1, 0, 0, 0, 0, 0, 'alpha');
INSERT INTO public.jobs OVERRIDING SYSTEM VALUE VALUES (1, 'd22fe48d-b9ca-4f45-8d08-8239d1195163', NULL, 'succeeded', 1, 0, 3600, '2026-12-24T19:42:27.436Z', '2026-12-24T19:42:27.449Z', '2026-12-24T19:42:27.472Z', '{"levels":"3^4 2^2","kind":"locating","strength":2,"faults":1,"separation":1,"algorithm":"locag","initial":"ipog","seed":0}', '[]', '{"stage":"verification","elapsed_s":0.017097,"best_rows":21,"lower_bound":14,"improvements":[{"elapsed_s":0.017097,"rows":21}],"stages":[{"name":"covering_array","title":"FS1: covering array","elapsed_s":0.00004,"done":1.0,"rows":11},{"name":"row_sets","title":"FS2: row sets","elapsed_s":0.00001,"done":1.0,"rows":11,"fault_sets":123},{"name":"partition","title":"FS3: partition by size","elapsed_s":0.00001,"done":1.0,"rows":11,"partition_sizes":[{"rows":0,"fault_sets":1},{"rows":1,"fault_sets":60},{"rows":2,"fault_sets":33},{"rows":3,"fault_sets":18},{"rows":4,"fault_sets":6},{"rows":5,"fault_sets":3},{"rows":6,"fault_sets":2}]},{"name":"non_locating_pairs","title":"FS4: non-locating pairs","elapsed_s":0.000018,"done":1.0,"rows":11,"pairs_compared":667,"pairs_left":179},{"name":"genetic","title":"Stage 2: genetic algorithm","elapsed_s":0.016461,"done":1.0,"rows":21,"pairs_left":0,"added_rows":10,"attempt":8,"generation":100,"fitness":179},{"name":"verification","title":"Final check","elapsed_s":0.00011,"done":1.0,"rows":21,"best_rows":21,"pairs_compared":335,"pairs_left":0}]}', '{"row_count":21,"kept_row_count":0,"lower_bound":14,"verified":true,"share_met":1.0,"stopped_by":"completed","construction":null,"elapsed_s":0.017097,"stages":[{"name":"covering_array","title":"FS1: covering array","elapsed_s":0.00004,"done":1.0,"rows":11},{"name":"row_sets","title":"FS2: row sets","elapsed_s":0.00001,"done":1.0,"rows":11,"fault_sets":123},{"name":"partition","title":"FS3: partition by size","elapsed_s":0.00001,"done":1.0,"rows":11,"partition_sizes":[{"rows":0,"fault_sets":1},{"rows":1,"fault_sets":60},{"rows":2,"fault_sets":33},{"rows":3,"fault_sets":18},{"rows":4,"fault_sets":6},{"rows":5,"fault_sets":3},{"rows":6,"fault_sets":2}]},{"name":"non_locating_pairs","title":"FS4: non-locating pairs","elapsed_s":0.000018,"done":1.0,"rows":11,"pairs_compared":667,"pairs_left":179},{"name":"genetic","title":"Stage 2: genetic algorithm","elapsed_s":0.016461,"done":1.0,"rows":21,"pairs_left":0,"added_rows":10,"attempt":8,"generation":100,"fitness":179},{"name":"verification","title":"Final check","elapsed_s":0.00011,"done":1.0,"rows":21,"best_rows":21,"pairs_compared":335,"pairs_left":0}],"valid_interactions":106,"impossible":{"interaction_count":0,"combination_count":0,"combinations":[],"truncated":false},"indistinguishable":{"group_count":0,"pair_count":0,"interaction_count":0,"interaction_pair_count":0,"groups":[],"truncated":false,"counts_truncated":false}}', NULL, 1798141362469, 0, 1, 5043, 'alpha same', '1f9b11720dfe3abd084f13116b0186ea92b072603ef5dee7f7c1e6ded875bc59', NULL, NULL, 'alpha');
INSERT INTO public.probe VALUES (0);
INSERT INTO public.suites VALUES ('d22fe48d-b9ca-4f45-8d08-8239d1195163', '[{"name":"F1","levels":[0,1,2]},{"name":"F2","levels":[0,1,2]},{"name":"F3","levels":[0,1,2]},{"name":"F4","levels":[0,1,2]},{"name":"F5","levels":[0,1]},{"name":"F6","levels":[0,1]}]', '\x000000000200020001000000000001000000010000000100000002000100000001000100010000000100010000000000010001000200000001000100010002000000020000000000020000000000000001000000020001000100020000000100020002000200010001000100020000000200000000000100000001000200020000000000020001000000000001000100010002000000010000000100010002000200000001000000010000000100000000000000000000000100000000000000020002000000020001000100000002000200010001000100000001000100010001000000000002000100020001000100010000000000010001000000', NULL, 0, '{}', '{"row_count":21,"kept_row_count":0,"lower_bound":14,"verified":true,"share_met":1.0,"stopped_by":"completed","construction":null,"elapsed_s":0.017097,"stages":[{"name":"covering_array","title":"FS1: covering array","elapsed_s":0.00004,"done":1.0,"rows":11},{"name":"row_sets","title":"FS2: row sets","elapsed_s":0.00001,"done":1.0,"rows":11,"fault_sets":123},{"name":"partition","title":"FS3: partition by size","elapsed_s":0.00001,"done":1.0,"rows":11,"partition_sizes":[{"rows":0,"fault_sets":1},{"rows":1,"fault_sets":60},{"rows":2,"fault_sets":33},{"rows":3,"fault_sets":18},{"rows":4,"fault_sets":6},{"rows":5,"fault_sets":3},{"rows":6,"fault_sets":2}]},{"name":"non_locating_pairs","title":"FS4: non-locating pairs","elapsed_s":0.000018,"done":1.0,"rows":11,"pairs_compared":667,"pairs_left":179},{"name":"genetic","title":"Stage 2: genetic algorithm","elapsed_s":0.016461,"done":1.0,"rows":21,"pairs_left":0,"added_rows":10,"attempt":8,"generation":100,"fitness":179},{"name":"verification","title":"Final check","elapsed_s":0.00011,"done":1.0,"rows":21,"best_rows":21,"pairs_compared":335,"pairs_left":0}],"valid_interactions":106,"impossible":{"interaction_count":0,"combination_count":0,"combinations":[],"truncated":false},"indistinguishable":{"group_count":0,"pair_count":0,"interaction_count":0,"interaction_pair_count":0,"groups":[],"truncated":false,"counts_truncated":false}}');
SELECT pg_catalog.setval('public.hunts_seq_seq', 1, true);
SELECT pg_catalog.setval('public.jobs_seq_seq', 1, true);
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
