-- The files in use, each with what the manifests say about it.

CREATE OR REPLACE TEMP VIEW live_files AS
SELECT files.*, r.reading_id, reading_key(sha256, r.basis, r.status, r.reason) AS reading_key
FROM files JOIN readings r USING (sha256)
ANTI JOIN withdrawals USING (sha256)
ANTI JOIN faults USING (sha256)
WHERE coalesce(r.reading_id < getvariable('before_id'), true);

CREATE OR REPLACE TEMP TABLE manifest_entries AS
WITH entries AS (
    SELECT m.* REPLACE (named_path(f.file, m.file) AS file), f.file AS manifest_file
    FROM raw_manifest m JOIN live_files f USING (reading_id)
)
SELECT
    file,
    min(manifest_file) AS manifest_file,
    min(country) AS country,
    min(company_id) AS company_id,
    min(period_end) AS period_end,
    min(unit) AS unit,
    min(filed_on) AS filed_on,
    greatest(
        count(DISTINCT country), count(DISTINCT company_id), count(DISTINCT period_end),
        count(DISTINCT unit), count(DISTINCT filed_on)
    ) > 1 AS is_conflicting
FROM entries
GROUP BY 1;

-- An entry for a zip covers its members.
CREATE OR REPLACE TEMP TABLE described_files AS
SELECT
    f.file, f.sha256, f.reading_id, f.reading_key, f.path_ids,
    coalesce(own.country, outer_zip.country) AS country,
    coalesce(own.company_id, outer_zip.company_id) AS company_id,
    coalesce(own.period_end, outer_zip.period_end) AS period_end,
    coalesce(own.unit, outer_zip.unit) AS unit,
    coalesce(own.filed_on, outer_zip.filed_on) AS filed_on,
    coalesce(own.is_conflicting, outer_zip.is_conflicting, false) AS is_conflicting
FROM live_files f
LEFT JOIN manifest_entries own ON own.file = f.file
LEFT JOIN manifest_entries outer_zip ON outer_zip.file = f.archive;
