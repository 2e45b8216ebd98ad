-- The name of the token that started it, if that had one.
ALTER TABLE jobs ADD COLUMN owner TEXT;
ALTER TABLE hunts ADD COLUMN owner TEXT;

CREATE INDEX jobs_by_owner ON jobs (owner, seq);
CREATE INDEX hunts_by_owner ON hunts (owner, seq);
