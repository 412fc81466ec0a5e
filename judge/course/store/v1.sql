-- Times are nanoseconds since 1970, UTC. Digests are SHA-256 in hex.

-- One row. Made-up aliases follow from the salt, so nobody can work them out from logins.
CREATE TABLE course (salt TEXT NOT NULL) STRICT;
INSERT INTO course VALUES (lower(hex(randomblob(16))));

-- For each part, the suite that `judge grade` last used.
CREATE TABLE suites (
    part TEXT PRIMARY KEY,
    fingerprint TEXT NOT NULL,
    correctness_points REAL NOT NULL,
    performance_points REAL NOT NULL
) STRICT;

CREATE TABLE roster (student TEXT PRIMARY KEY, name TEXT NOT NULL, alias TEXT NOT NULL) STRICT;

-- Files that were handed in together share `sources`, a digest of them all.
CREATE TABLE files (
    sources TEXT NOT NULL,
    name TEXT NOT NULL,
    contents BLOB NOT NULL,
    PRIMARY KEY (sources, name)
) STRICT;

CREATE TABLE submissions (
    receipt TEXT PRIMARY KEY,
    student TEXT NOT NULL,
    part TEXT NOT NULL,
    sources TEXT NOT NULL,
    handed_in INTEGER NOT NULL,
    -- When the student's program says that it wrote the file; NULL if staff added it from a folder.
    written INTEGER
) STRICT;
CREATE INDEX submissions_by_student ON submissions (student, part, handed_in);

-- A run belongs to sources, not to a submission: the same files always have the same result.
CREATE TABLE runs (
    id INTEGER PRIMARY KEY,
    part TEXT NOT NULL,
    sources TEXT NOT NULL, -- or 'reference'
    judged INTEGER NOT NULL,
    withdrawn INTEGER NOT NULL DEFAULT 0, -- set by --rejudge
    report TEXT NOT NULL -- as `judge run --json` writes it
) STRICT;
CREATE INDEX runs_by_sources ON runs (sources, part);

CREATE TABLE decisions (
    id INTEGER PRIMARY KEY,
    student TEXT NOT NULL,
    item TEXT NOT NULL,
    value TEXT,
    reason TEXT NOT NULL,
    author TEXT NOT NULL,
    decided INTEGER NOT NULL
) STRICT;

-- What was offered as a submission and not taken. It stays where it is.
CREATE TABLE refusals (
    place TEXT PRIMARY KEY,
    student TEXT NOT NULL,
    dropped INTEGER, -- NULL for a student's folder
    reason TEXT NOT NULL
) STRICT;
