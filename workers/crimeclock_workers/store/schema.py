"""The tables of a workspace, as the steps from each format to the next.

A new workspace takes every step, so it cannot differ from one that an older release began.
"""

APPLICATION_ID = int.from_bytes(b"CrCk")

_TO_1 = f"""
CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE datasets (
    id TEXT PRIMARY KEY,
    name TEXT NOT NULL,
    created TEXT NOT NULL,
    digest TEXT NOT NULL UNIQUE,
    row_count INTEGER NOT NULL,
    first_day TEXT NOT NULL,
    last_day TEXT NOT NULL,
    simulated INTEGER NOT NULL,
    region TEXT NOT NULL,
    landmarks TEXT NOT NULL,
    districts TEXT NOT NULL DEFAULT 'null'
);
CREATE TABLE jobs (
    id TEXT PRIMARY KEY,
    dataset_id TEXT NOT NULL REFERENCES datasets (id),
    name TEXT NOT NULL,
    created TEXT NOT NULL,
    request TEXT NOT NULL UNIQUE,
    state TEXT NOT NULL DEFAULT 'queued',
    stage TEXT NOT NULL,
    fraction REAL NOT NULL DEFAULT 0,
    seconds REAL NOT NULL DEFAULT 0,
    error TEXT,
    converged INTEGER,
    revision INTEGER NOT NULL DEFAULT 0
);
CREATE TABLE specs (
    job_id TEXT PRIMARY KEY REFERENCES jobs (id) ON DELETE CASCADE,
    spec TEXT NOT NULL
);
PRAGMA application_id = {APPLICATION_ID};
"""

# A data set's rows move to its versions. Two data sets may now grow to hold the same rows.
_TO_2 = """
CREATE TABLE versions (
    dataset_id TEXT NOT NULL REFERENCES datasets (id) ON DELETE CASCADE,
    number INTEGER NOT NULL,
    earlier INTEGER,
    made TEXT NOT NULL,
    digest TEXT NOT NULL,
    detail_digest TEXT NOT NULL,
    row_count INTEGER NOT NULL,
    first_day TEXT NOT NULL,
    last_day TEXT NOT NULL,
    simulated INTEGER NOT NULL,
    PRIMARY KEY (dataset_id, number)
);
INSERT INTO versions
    SELECT id, 1, NULL, created, digest, '', row_count, first_day, last_day, simulated
    FROM datasets;
CREATE TABLE datasets_2 (
    id TEXT PRIMARY KEY,
    name TEXT NOT NULL,
    created TEXT NOT NULL,
    version INTEGER NOT NULL DEFAULT 1,
    versions_made INTEGER NOT NULL DEFAULT 1,
    streets_file TEXT,
    region TEXT NOT NULL,
    landmarks TEXT NOT NULL,
    named_groups TEXT NOT NULL DEFAULT '[]',
    districts TEXT NOT NULL DEFAULT 'null'
);
INSERT INTO datasets_2 (id, name, created, region, landmarks, districts)
    SELECT id, name, created, region, landmarks, districts FROM datasets ORDER BY rowid;
DROP TABLE datasets;
ALTER TABLE datasets_2 RENAME TO datasets;
ALTER TABLE jobs ADD COLUMN version INTEGER NOT NULL DEFAULT 1;
ALTER TABLE jobs ADD COLUMN updates TEXT;
CREATE TABLE backtests (
    id TEXT PRIMARY KEY,
    job_id TEXT NOT NULL UNIQUE REFERENCES jobs (id) ON DELETE CASCADE,
    start TEXT NOT NULL,
    districts TEXT NOT NULL,
    state TEXT NOT NULL DEFAULT 'queued',
    stage TEXT NOT NULL,
    fraction REAL NOT NULL DEFAULT 0,
    seconds REAL NOT NULL DEFAULT 0,
    error TEXT,
    result TEXT
);
"""

_TO_3 = ""  # only fit files changed

# Backtests join the fits in `jobs`. What was asked of any job is its row of `specs`.
_TO_4 = """
ALTER TABLE jobs ADD COLUMN kind TEXT NOT NULL DEFAULT 'fit';
ALTER TABLE jobs ADD COLUMN about TEXT;
ALTER TABLE jobs ADD COLUMN result TEXT;
INSERT INTO jobs (
    id, kind, about, request, dataset_id, version, name, created,
    state, stage, fraction, seconds, error, result
)
    SELECT test.id, 'backtest', fit.id, 'backtest ' || fit.id, dataset_id, version, name, created,
        test.state, test.stage, test.fraction, test.seconds, test.error, test.result
    FROM backtests AS test JOIN jobs AS fit ON fit.id = test.job_id ORDER BY test.rowid;
INSERT INTO specs
    SELECT id, '{"spec":' || spec || ',"start":"' || start || '","districts":' || districts || '}'
    FROM backtests JOIN specs USING (job_id);
DROP TABLE backtests;
ALTER TABLE versions ADD COLUMN change TEXT NOT NULL DEFAULT 'the last change';
ALTER TABLE jobs ADD COLUMN undone INTEGER NOT NULL DEFAULT 0;
UPDATE jobs SET undone = version > (SELECT version FROM datasets WHERE id = dataset_id);
ALTER TABLE jobs ADD COLUMN background INTEGER NOT NULL DEFAULT 0;
ALTER TABLE jobs ADD COLUMN kept INTEGER NOT NULL DEFAULT 0;
UPDATE jobs SET kept = 1;
CREATE TABLE replaced (
    id TEXT PRIMARY KEY,
    successor TEXT NOT NULL REFERENCES jobs (id) ON DELETE CASCADE
);
CREATE TABLE dataset_settings (
    dataset_id TEXT NOT NULL REFERENCES datasets (id) ON DELETE CASCADE,
    name TEXT NOT NULL,
    format INTEGER NOT NULL,
    value TEXT NOT NULL,
    PRIMARY KEY (dataset_id, name)
);
"""

STEPS = (_TO_1, _TO_2, _TO_3, _TO_4)
FORMAT = len(STEPS)
