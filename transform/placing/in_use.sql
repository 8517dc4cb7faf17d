-- What is in use.

-- What the manifests last said of each content: that it is withdrawn, in use again, checked by a person, or
-- also preferred to the other filings of its period.
CREATE OR REPLACE TEMP TABLE file_statuses AS
WITH said AS (
    SELECT m.*, named_path(f.file, m.file) AS path
    FROM raw_manifest m JOIN readings USING (reading_id) JOIN files f USING (sha256) ANTI JOIN withdrawals USING (sha256)
    WHERE file_status IS NOT NULL
)
SELECT DISTINCT ON (1) coalesce(file_sha256, f.sha256) AS sha256, file_status, note,
    file_status IN ('checked', 'preferred') AS is_checked
FROM said LEFT JOIN files f ON f.file = said.path
ORDER BY 1, saved_at DESC NULLS LAST, file_status DESC, note;

CREATE OR REPLACE TEMP VIEW withdrawn AS
FROM withdrawals
UNION ALL SELECT sha256, note FROM file_statuses ANTI JOIN withdrawals USING (sha256) WHERE file_status = 'withdrawn';

CREATE OR REPLACE TEMP VIEW live_readings AS
FROM readings
ANTI JOIN withdrawn USING (sha256)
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
