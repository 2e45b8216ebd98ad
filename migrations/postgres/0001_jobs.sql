-- The tables of the SQLite migrations, which explain each column. The types are those of SQLite
-- too, so that one statement serves both.
CREATE TABLE jobs (
    seq              BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    id               TEXT NOT NULL UNIQUE,
    name             TEXT,
    status           TEXT NOT NULL,
    attempt          BIGINT NOT NULL DEFAULT 0,
    cancel_requested BIGINT NOT NULL DEFAULT 0,
    timeout_s        BIGINT NOT NULL,
    created_at       TEXT COLLATE "C" NOT NULL,
    started_at       TEXT COLLATE "C",
    finished_at      TEXT COLLATE "C",
    request          TEXT NOT NULL,
    warnings         TEXT NOT NULL,
    progress         TEXT,
    result           TEXT,
    error            TEXT,
    lease_until      BIGINT NOT NULL DEFAULT 0,
    crashes          BIGINT NOT NULL DEFAULT 0,
    small            BIGINT NOT NULL DEFAULT 0,
    memory_bytes     BIGINT NOT NULL DEFAULT 0,
    idempotency_key  TEXT UNIQUE,
    fingerprint      TEXT,
    reused_from      TEXT,
    earlier_progress TEXT
);

CREATE INDEX jobs_by_status ON jobs (status, seq);
CREATE INDEX jobs_waiting ON jobs (small, seq) WHERE status = 'queued';
CREATE INDEX jobs_by_fingerprint ON jobs (fingerprint) WHERE fingerprint IS NOT NULL;
CREATE INDEX jobs_by_end ON jobs (finished_at);

CREATE TABLE suites (
    job_id    TEXT PRIMARY KEY REFERENCES jobs (id) ON DELETE CASCADE,
    factors   TEXT NOT NULL,
    cells     BYTEA NOT NULL,
    ids       TEXT,
    kept_rows BIGINT NOT NULL DEFAULT 0,
    origin    TEXT NOT NULL DEFAULT '{}',
    summary   TEXT
);

CREATE TABLE probe (writes BIGINT NOT NULL);
INSERT INTO probe VALUES (0);

-- Tells every process the id of a job that has come, gone, changed its status or been cancelled.
CREATE FUNCTION announce_job() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    PERFORM pg_notify('locarray', coalesce(NEW.id, OLD.id));
    RETURN NULL;
END
$$;

CREATE TRIGGER announce_job AFTER INSERT OR DELETE OR UPDATE OF status, cancel_requested ON jobs
    FOR EACH ROW EXECUTE FUNCTION announce_job();
