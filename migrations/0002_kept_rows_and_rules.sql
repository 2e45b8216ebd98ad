-- JSON: each row's id, or null if they are t001, t002, … in order.
ALTER TABLE suites ADD COLUMN ids TEXT;
-- The rows at its start that `include` gave.
ALTER TABLE suites ADD COLUMN kept_rows INTEGER NOT NULL DEFAULT 0;
-- JSON: the request's `model` and `constraints`, if they hold any rule.
ALTER TABLE suites ADD COLUMN origin TEXT NOT NULL DEFAULT '{}';
