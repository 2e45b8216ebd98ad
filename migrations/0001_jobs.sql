-- Times are RFC 3339 in UTC. Columns marked JSON hold what the API shows under the same name.
CREATE TABLE jobs (
    -- The order of submission, and the cursor of a listing. Never reused.
    seq              INTEGER PRIMARY KEY AUTOINCREMENT,
    id               TEXT NOT NULL UNIQUE,
    name             TEXT,
    status           TEXT NOT NULL,
    -- Runs started. A worker's writes name its attempt, so a superseded one changes nothing.
    attempt          INTEGER NOT NULL DEFAULT 0,
    cancel_requested INTEGER NOT NULL DEFAULT 0,
    timeout_s        INTEGER NOT NULL,
    created_at       TEXT NOT NULL,
    started_at       TEXT,
    finished_at      TEXT,
    request          TEXT NOT NULL, -- JSON
    warnings         TEXT NOT NULL, -- JSON
    progress         TEXT,          -- JSON
    result           TEXT,          -- JSON
    error            TEXT           -- JSON
) STRICT;

CREATE INDEX jobs_by_status ON jobs (status, seq);

-- A job's best verified suite.
CREATE TABLE suites (
    job_id  TEXT PRIMARY KEY REFERENCES jobs (id) ON DELETE CASCADE,
    -- JSON: [{"name", "levels"}]
    factors TEXT NOT NULL,
    -- Row by row, each cell the index of its level in 16 bits, low byte first.
    cells   BLOB NOT NULL
) STRICT;
