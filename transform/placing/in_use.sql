-- What is in use.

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
