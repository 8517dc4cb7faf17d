-- Each file, with a digest of how it was read, and one of all that is stored about it.
CREATE OR REPLACE TEMP TABLE file_facts AS
-- Until its next balance date comes, the passing of time changes nothing about a file.
WITH awaited AS (
    SELECT reading_id, min(day) AS day FROM (
        SELECT reading_id, coalesce(period_end, make_date(fiscal_year, 12, 31)) AS day FROM raw_statements
        UNION ALL SELECT reading_id, period_end FROM raw_panel
    ) WHERE day > getvariable('today') GROUP BY 1
)
SELECT
    f.file, hash(coalesce(f.sha256, f.file)) AS content, r.reading_id, coalesce(r.has_records, false) AS has_records,
    coalesce(own.company_id, outer_zip.company_id) AS named_id, f.path_ids[1] AS path_id,
    r.reading_id IN (SELECT reading_id FROM raw_manifest WHERE file_status = 'withdrawn') AS is_withdrawal,
    hash(f.file, f.error, f.path_ids, content, r.key, failed.reason) AS as_read,
    hash(
        as_read, f.is_archive, f.refusal, f.error_cs, f.return_end, f.return_revision, amended, w.file IS NULL,
        own, outer_zip, lost, x, said, (r.reading_id < getvariable('before_id')) IS false,
        awaited.day, coalesce(own.period_end, outer_zip.period_end, f.return_end) > getvariable('today')
    ) AS digest
FROM files f
LEFT JOIN (
    SELECT sha256, reading_id, has_records AND is_ledger_only IS NULL AS has_records,
        reading_key(sha256, basis, status, reason) AS key
    FROM readings
) r USING (sha256)
LEFT JOIN awaited USING (reading_id)
LEFT JOIN withdrawn x USING (sha256)
LEFT JOIN file_statuses said USING (sha256)
LEFT JOIN amendments USING (sha256)
LEFT JOIN faults failed USING (sha256)
LEFT JOIN (SELECT DISTINCT file FROM waiting) w ON w.file = f.file
LEFT JOIN manifest_entries own ON own.file = coalesce(f.batch_of, f.file)
LEFT JOIN manifest_entries outer_zip ON outer_zip.file = f.archive
LEFT JOIN unfound_files lost ON lost.manifest_file = f.file;
