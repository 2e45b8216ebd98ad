CREATE TABLE hunts (
    seq             INTEGER PRIMARY KEY AUTOINCREMENT,
    id              TEXT NOT NULL UNIQUE,
    name            TEXT,
    status          TEXT NOT NULL,
    -- Whether it has outcomes to think about: 'none', 'queued' or 'running'. That may also be so
    -- while its status is 'waiting', for the rest of a round.
    thought         TEXT NOT NULL,
    -- These five are as in `jobs`, for the current thought.
    attempt         INTEGER NOT NULL DEFAULT 0,
    lease_until     INTEGER NOT NULL DEFAULT 0,
    crashes         INTEGER NOT NULL DEFAULT 0,
    small           INTEGER NOT NULL,
    memory_bytes    INTEGER NOT NULL,
    timeout_s       INTEGER NOT NULL,
    -- These two are 0 if they were not given.
    batch           INTEGER NOT NULL,
    max_runs        INTEGER NOT NULL,
    -- The tests that it was given at its start, and the job that they came from.
    suite_rows      INTEGER NOT NULL,
    job_id          TEXT,
    idempotency_key TEXT UNIQUE,
    -- Of all that it was started with.
    fingerprint     TEXT NOT NULL,
    created_at      TEXT NOT NULL,
    queued_at       TEXT NOT NULL,
    finished_at     TEXT,
    request         TEXT NOT NULL, -- JSON
    warnings        TEXT NOT NULL, -- JSON
    -- JSON, as in `suites`.
    factors         TEXT NOT NULL,
    origin          TEXT NOT NULL,
    -- JSON: the rows of its opening suite, each the places of its levels. Null until that is built.
    opening         TEXT,
    -- JSON: the report of its last thought, without counts and next tests.
    report          TEXT NOT NULL,
    -- The failures that belong to no test: JSON strings, each followed by a comma.
    uncounted       TEXT NOT NULL,
    progress        TEXT,          -- JSON
    error           TEXT,          -- JSON
    -- These follow from `hunt_tests`. The first is the lowest round that lacks an outcome, or 0.
    open_round      INTEGER NOT NULL DEFAULT 0,
    rounds          INTEGER NOT NULL DEFAULT 0,
    runs            INTEGER NOT NULL DEFAULT 0,
    passed          INTEGER NOT NULL DEFAULT 0,
    failed          INTEGER NOT NULL DEFAULT 0,
    skipped         INTEGER NOT NULL DEFAULT 0
) STRICT;

CREATE INDEX hunts_by_status ON hunts (status, seq);
CREATE INDEX hunts_by_thought ON hunts (thought, queued_at);
CREATE INDEX hunts_by_end ON hunts (finished_at);

CREATE TABLE hunt_tests (
    hunt_id    TEXT NOT NULL REFERENCES hunts (id) ON DELETE CASCADE,
    -- From 0, without gaps.
    place      INTEGER NOT NULL,
    round      INTEGER NOT NULL,
    -- JSON: {"test_id", "levels"}, with the place of each factor's level.
    test       TEXT NOT NULL,
    outcome    TEXT,
    details    TEXT, -- JSON
    -- Who has claimed it, and until when, in milliseconds since 1970.
    runner     TEXT,
    held_until INTEGER NOT NULL DEFAULT 0,
    PRIMARY KEY (hunt_id, place)
) STRICT;

CREATE INDEX hunt_tests_open ON hunt_tests (hunt_id, round, place) WHERE outcome IS NULL;
