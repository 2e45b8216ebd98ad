-- The tables of SQLite's migration 0004, which explains each column.
CREATE TABLE hunts (
    seq             BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    id              TEXT NOT NULL UNIQUE,
    name            TEXT,
    status          TEXT NOT NULL,
    thought         TEXT NOT NULL,
    attempt         BIGINT NOT NULL DEFAULT 0,
    lease_until     BIGINT NOT NULL DEFAULT 0,
    crashes         BIGINT NOT NULL DEFAULT 0,
    small           BIGINT NOT NULL,
    memory_bytes    BIGINT NOT NULL,
    timeout_s       BIGINT NOT NULL,
    batch           BIGINT NOT NULL,
    max_runs        BIGINT NOT NULL,
    suite_rows      BIGINT NOT NULL,
    job_id          TEXT,
    idempotency_key TEXT UNIQUE,
    fingerprint     TEXT NOT NULL,
    created_at      TEXT COLLATE "C" NOT NULL,
    queued_at       TEXT COLLATE "C" NOT NULL,
    finished_at     TEXT COLLATE "C",
    request         TEXT NOT NULL,
    warnings        TEXT NOT NULL,
    factors         TEXT NOT NULL,
    origin          TEXT NOT NULL,
    opening         TEXT,
    report          TEXT NOT NULL,
    uncounted       TEXT NOT NULL,
    progress        TEXT,
    error           TEXT,
    open_round      BIGINT NOT NULL DEFAULT 0,
    rounds          BIGINT NOT NULL DEFAULT 0,
    runs            BIGINT NOT NULL DEFAULT 0,
    passed          BIGINT NOT NULL DEFAULT 0,
    failed          BIGINT NOT NULL DEFAULT 0,
    skipped         BIGINT NOT NULL DEFAULT 0
);

CREATE INDEX hunts_by_status ON hunts (status, seq);
CREATE INDEX hunts_by_thought ON hunts (thought, queued_at);
CREATE INDEX hunts_by_end ON hunts (finished_at);

CREATE TABLE hunt_tests (
    hunt_id    TEXT NOT NULL REFERENCES hunts (id) ON DELETE CASCADE,
    place      BIGINT NOT NULL,
    round      BIGINT NOT NULL,
    test       TEXT NOT NULL,
    outcome    TEXT,
    details    TEXT,
    runner     TEXT,
    held_until BIGINT NOT NULL DEFAULT 0,
    PRIMARY KEY (hunt_id, place)
);

CREATE INDEX hunt_tests_open ON hunt_tests (hunt_id, round, place) WHERE outcome IS NULL;

CREATE TRIGGER announce_hunt AFTER INSERT OR DELETE OR UPDATE OF status, thought ON hunts
    FOR EACH ROW EXECUTE FUNCTION announce_job();
