-- Of files with one content, the best described is used. A copy filed under another company is no duplicate.
CREATE OR REPLACE TEMP TABLE originals AS
WITH copies AS (
    SELECT
        f.file, f.sha256, f.reading_id, f.reading_key, f.unit, f.currency, f.filed_on, f.batch,
        coalesce(p.is_placed, true) AS is_placed, p.owner,
        (f.company_id IS NOT NULL OR f.unit IS NOT NULL OR f.currency IS NOT NULL OR f.period_end IS NOT NULL)
            AS has_entry
    FROM described_files f
    LEFT JOIN (
        SELECT file, bool_or(problem IS NULL) AS is_placed, min(country || company_id) AS owner
        FROM placed_copies GROUP BY 1
    ) p USING (file)
),
ranked AS (
    SELECT *, row_number() OVER (
        PARTITION BY sha256
        ORDER BY batch NULLS FIRST, is_placed DESC, filed_on DESC NULLS LAST, has_entry DESC, length(file), file
    ) AS place
    FROM copies
)
SELECT
    file, sha256, reading_id, reading_key, unit, currency, filed_on,
    CASE
        WHEN is_placed THEN arg_min(file, place) OVER (PARTITION BY sha256, owner)
        ELSE arg_min(file, place) OVER (PARTITION BY sha256)
    END AS original
FROM ranked;

CREATE OR REPLACE TEMP VIEW used_files AS SELECT * FROM originals WHERE file = original;

CREATE OR REPLACE TEMP VIEW placed_statements AS SELECT * FROM placed_copies SEMI JOIN used_files USING (file);
