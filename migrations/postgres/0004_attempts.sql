-- The changes of SQLite's migration 0006, which explains them.
UPDATE hunt_tests SET test = substr(test, 1, length(test) - 1) || ',"round":' || round
    || coalesce(',"attempts":[{"outcome":"' || outcome || '"' || coalesce(',' || substr(details, 2), '}') || ']', '')
    || '}';
ALTER TABLE hunt_tests DROP COLUMN details;

UPDATE hunts SET uncounted = '[' || rtrim(uncounted, ',') || ']';
ALTER TABLE hunts ADD COLUMN command TEXT;
ALTER TABLE hunts ADD COLUMN revision BIGINT NOT NULL DEFAULT 0;

ALTER TABLE suites ADD COLUMN needs_recheck BIGINT NOT NULL DEFAULT 1;
