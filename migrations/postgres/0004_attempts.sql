-- The changes of SQLite's migration 0006, which explains them.
UPDATE hunt_tests SET test = substr(test, 1, length(test) - 1) || ',"round":' || round
    || coalesce(',"attempts":[{"outcome":"' || outcome || '"' || coalesce(',' || substr(details, 2), '}') || ']', '')
    || '}';
ALTER TABLE hunt_tests DROP COLUMN details;

UPDATE hunts SET uncounted = '[' || rtrim(uncounted, ',') || ']';
ALTER TABLE hunts ADD COLUMN command TEXT;
ALTER TABLE hunts ADD COLUMN program TEXT;
ALTER TABLE hunts ADD COLUMN revision BIGINT NOT NULL DEFAULT 0;

ALTER TABLE suites ADD COLUMN needs_recheck BIGINT NOT NULL DEFAULT 1;

UPDATE jobs SET progress = (progress::jsonb || jsonb_build_object('improvements', (
    SELECT coalesce(jsonb_agg(jsonb_build_object('elapsed_s', elapsed_s, 'rows', best_rows) ORDER BY place), '[]') FROM (
        SELECT place, sum((stage ->> 'elapsed_s')::numeric) OVER (ORDER BY place) AS elapsed_s,
            (stage ->> 'best_rows')::bigint AS best_rows,
            lag((stage ->> 'best_rows')::bigint) OVER (ORDER BY place) AS earlier_rows
        FROM jsonb_array_elements(jobs.progress::jsonb -> 'stages') WITH ORDINALITY AS stages (stage, place)) AS ends
    WHERE best_rows > 0 AND best_rows IS DISTINCT FROM earlier_rows)))::text
WHERE progress LIKE '%"best_rows"%' AND progress NOT LIKE '%"improvements"%';
