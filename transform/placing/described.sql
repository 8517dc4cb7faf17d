-- The files in scope and in use, each with what the manifests say about it. An entry for a zip covers its members.
CREATE OR REPLACE TEMP TABLE described_files AS
SELECT
    f.file, f.sha256, r.reading_id, reading_key(f.sha256, r.basis, r.status, r.reason) AS reading_key, f.path_ids,
    f.batch, f.return_end, f.return_revision,
    f.sha256 IN (SELECT sha256 FROM file_statuses WHERE file_status = 'preferred' AND sha256 IS NOT NULL) AS is_preferred,
    coalesce(own.country, outer_zip.country) AS country,
    coalesce(own.company_id, outer_zip.company_id) AS company_id,
    coalesce(own.period_end, outer_zip.period_end) AS period_end,
    coalesce(own.unit, outer_zip.unit) AS unit,
    coalesce(own.currency, outer_zip.currency) AS currency,
    coalesce(own.filed_on, outer_zip.filed_on) AS filed_on,
    coalesce(own.is_conflicting, outer_zip.is_conflicting, false) AS is_conflicting
FROM files_in_scope JOIN live_readings r USING (reading_id) JOIN files f USING (file)
LEFT JOIN manifest_entries own ON own.file = coalesce(f.batch_of, f.file)
LEFT JOIN manifest_entries outer_zip ON outer_zip.file = f.archive;
