-- What manifests.sql leaves when there are no manifests.
CREATE OR REPLACE TEMP TABLE manifest_entries AS
SELECT
    file, file AS manifest_file, country, company_id, period_end, unit, currency, filed_on, portfolio,
    false AS is_conflicting
FROM raw_manifest;
CREATE OR REPLACE TEMP TABLE unfound_files (manifest_file TEXT, files BIGINT, first_file TEXT);
