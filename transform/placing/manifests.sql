-- What the manifests say about files.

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
    min(currency) AS currency,
    min(filed_on) AS filed_on,
    min(portfolio) AS portfolio,
    greatest(
        count(DISTINCT country), count(DISTINCT company_id), count(DISTINCT period_end),
        count(DISTINCT unit), count(DISTINCT currency), count(DISTINCT filed_on), count(DISTINCT portfolio)
    ) > 1 AS is_conflicting
FROM entries
GROUP BY 1;

CREATE OR REPLACE TEMP TABLE unfound_files AS
SELECT manifest_file, count(*) AS files, min(file) AS first_file FROM manifest_entries ANTI JOIN files USING (file) GROUP BY 1;
