-- What the manifests say about files.

-- Of several values for one fact, that which was saved last counts.
CREATE OR REPLACE TEMP MACRO last_saved(fact, saved_at) AS
coalesce(arg_max(fact, (saved_at, fact)) FILTER (saved_at IS NOT NULL), min(fact));
CREATE OR REPLACE TEMP MACRO is_disputed(fact, saved_at) AS
count(DISTINCT fact) > 1 AND count(fact) FILTER (saved_at IS NOT NULL) = 0;

CREATE OR REPLACE TEMP TABLE manifest_entries AS
WITH entries AS (
    SELECT m.* REPLACE (coalesce(same.file, named_path(f.file, m.file)) AS file), f.file AS manifest_file
    FROM raw_manifest m JOIN live_readings USING (reading_id) JOIN files f USING (sha256)
    LEFT JOIN files same ON same.sha256 = m.file_sha256
    WHERE m.file_sha256 IS NULL OR same.file IS NOT NULL
)
SELECT
    file,
    min(manifest_file) AS manifest_file,
    last_saved(country, saved_at) AS country,
    last_saved(company_id, saved_at) AS company_id,
    last_saved(period_end, saved_at) AS period_end,
    last_saved(unit, saved_at) AS unit,
    last_saved(currency, saved_at) AS currency,
    last_saved(filed_on, saved_at) AS filed_on,
    last_saved(portfolio, saved_at) AS portfolio,
    is_disputed(country, saved_at) OR is_disputed(company_id, saved_at) OR is_disputed(period_end, saved_at)
        OR is_disputed(unit, saved_at) OR is_disputed(currency, saved_at) OR is_disputed(filed_on, saved_at)
        OR is_disputed(portfolio, saved_at) AS is_conflicting
FROM entries
GROUP BY 1;

CREATE OR REPLACE TEMP TABLE unfound_files AS
SELECT manifest_file, count(*) AS files, min(file) AS first_file FROM manifest_entries ANTI JOIN files USING (file) GROUP BY 1;
