-- While it runs: when its worker is taken for dead, in milliseconds since 1970.
ALTER TABLE jobs ADD COLUMN lease_until INTEGER NOT NULL DEFAULT 0;
-- Runs that were lost with their worker. A clean shutdown is not one.
ALTER TABLE jobs ADD COLUMN crashes INTEGER NOT NULL DEFAULT 0;
-- Whether it is expected to end within seconds, and so may pass the long jobs.
ALTER TABLE jobs ADD COLUMN small INTEGER NOT NULL DEFAULT 0;
ALTER TABLE jobs ADD COLUMN memory_bytes INTEGER NOT NULL DEFAULT 0;
ALTER TABLE jobs ADD COLUMN idempotency_key TEXT;
-- Of the version and the request, once the job has rows that running it again would repeat.
ALTER TABLE jobs ADD COLUMN fingerprint TEXT;
-- The job whose result this one was given.
ALTER TABLE jobs ADD COLUMN reused_from TEXT;
-- JSON: the `progress` of the last run that was broken off.
ALTER TABLE jobs ADD COLUMN earlier_progress TEXT;
-- JSON: the job's `result`, should it be cancelled with this suite.
ALTER TABLE suites ADD COLUMN summary TEXT;

CREATE INDEX jobs_waiting ON jobs (status, small, seq) WHERE status = 'queued';
CREATE UNIQUE INDEX jobs_by_key ON jobs (idempotency_key);
CREATE INDEX jobs_by_fingerprint ON jobs (fingerprint) WHERE fingerprint IS NOT NULL;
CREATE INDEX jobs_by_end ON jobs (finished_at);

-- One row, which is changed to find out whether writes work again.
CREATE TABLE probe (writes INTEGER NOT NULL) STRICT;
INSERT INTO probe VALUES (0);
