-- What is in use, and what the manifests say about files.

CREATE OR REPLACE TEMP VIEW live_readings AS
FROM readings
ANTI JOIN withdrawals USING (sha256)
ANTI JOIN faults USING (sha256)
WHERE coalesce(reading_id < getvariable('before_id'), true);

CREATE OR REPLACE TEMP VIEW live_events AS
SELECT e.* FROM raw_events e
ANTI JOIN (FROM withdrawn_rows JOIN readings USING (sha256)) w
    ON w.reading_id = e.reading_id AND w.company_id = e.company_id AND w.day = e.date AND w.subject = e.event;

-- For each content, a digest of its places among the batches of a name, and of the rows withdrawn from it.
CREATE OR REPLACE TEMP TABLE amendments AS
SELECT sha256, sum(digest) AS amended FROM (
    SELECT sha256, hash(file) AS digest FROM files WHERE batch > 0
    UNION ALL SELECT sha256, hash(company_id, day, subject, note) FROM withdrawn_rows
) GROUP BY 1;

CREATE OR REPLACE TEMP TABLE manifest_entries AS
WITH entries AS (
    SELECT m.* REPLACE (named_path(f.file, m.file) AS file), f.file AS manifest_file
    FROM raw_manifest m JOIN live_readings USING (reading_id) JOIN files f USING (sha256)
)
SELECT
    file,
    min(manifest_file) AS manifest_file,
    min(country) AS country,
    min(company_id) AS company_id,
    min(period_end) AS period_end,
    min(unit) AS unit,
    min(filed_on) AS filed_on,
    min(portfolio) AS portfolio,
    greatest(
        count(DISTINCT country), count(DISTINCT company_id), count(DISTINCT period_end),
        count(DISTINCT unit), count(DISTINCT filed_on), count(DISTINCT portfolio)
    ) > 1 AS is_conflicting
FROM entries
GROUP BY 1;

CREATE OR REPLACE TEMP TABLE unfound_files AS
SELECT manifest_file, count(*) AS files, min(file) AS first_file FROM manifest_entries ANTI JOIN files USING (file) GROUP BY 1;
