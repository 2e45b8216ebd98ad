-- `hunt_tests.test` becomes the whole record of a run: {"test_id", "levels", "round", "attempts"}.
-- `outcome` now follows from the attempts of all tests, and stays for the queries.
UPDATE hunt_tests SET test = substr(test, 1, length(test) - 1) || ',"round":' || round
    || coalesce(',"attempts":[{"outcome":"' || outcome || '"' || coalesce(',' || substr(details, 2), '}') || ']', '')
    || '}';
ALTER TABLE hunt_tests DROP COLUMN details;

-- `uncounted` becomes a JSON list.
UPDATE hunts SET uncounted = '[' || rtrim(uncounted, ',') || ']';
-- What stands for the command that gave its first outcomes, and for the tested program, once a runner has said.
ALTER TABLE hunts ADD COLUMN command TEXT;
ALTER TABLE hunts ADD COLUMN program TEXT;
-- It grows with each change to its tests, so that a change which was worked out from older ones is refused.
ALTER TABLE hunts ADD COLUMN revision INTEGER NOT NULL DEFAULT 0;

-- Whether the promise of a suite must be measured again before it is relied on. That is so for every
-- suite from before this migration: earlier releases did not all apply groups and invalid values,
-- and they took a level such as `~/one` for an invalid value. New suites are stored with 0.
ALTER TABLE suites ADD COLUMN needs_recheck INTEGER NOT NULL DEFAULT 1;

-- The first releases kept the best size only for each stage. That becomes the list of improvements.
UPDATE jobs SET progress = json_set(progress, '$.improvements', json((
    SELECT json_group_array(json_object('elapsed_s', elapsed_s, 'rows', best_rows)) FROM (
        SELECT sum(value ->> 'elapsed_s') OVER (ORDER BY key) AS elapsed_s,
            value ->> 'best_rows' AS best_rows,
            lag(value ->> 'best_rows') OVER (ORDER BY key) AS earlier_rows
        FROM json_each(jobs.progress, '$.stages'))
    WHERE best_rows > 0 AND best_rows IS NOT earlier_rows)))
WHERE progress LIKE '%"best_rows"%' AND progress NOT LIKE '%"improvements"%';
