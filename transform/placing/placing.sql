-- Whose figures each stored statement holds, for which period and in what unit. Nothing here is guessed:
-- a statement that cannot be placed gets a `problem`, and its file needs review.

CREATE OR REPLACE TEMP MACRO years_before(day, years) AS CASE
    WHEN day = last_day(day) THEN last_day(day - to_years(years))
    ELSE (day - to_years(years))::DATE
END;

CREATE OR REPLACE TEMP VIEW live_files AS
SELECT files.*, readings.reading_id
FROM files JOIN readings USING (sha256)
ANTI JOIN withdrawals USING (sha256);

CREATE OR REPLACE TEMP TABLE manifest_entries AS
WITH entries AS (
    SELECT
        m.*,
        f.file AS manifest_file,
        string_split(f.file, '/') AS folders,
        length(regexp_extract(m.file, '^(\.\./)*')) // 3 AS steps_up
    FROM raw_manifest m JOIN live_files f USING (reading_id)
)
SELECT
    CASE
        WHEN regexp_matches(file, '^(/|[A-Za-z]:/)') THEN file
        ELSE array_to_string(folders[: len(folders) - 1 - steps_up], '/') || '/' || file[3 * steps_up + 1 :]
    END AS file,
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
    f.file, f.sha256, f.reading_id, f.first_seen, f.path_ids,
    coalesce(own.country, outer_zip.country) AS country,
    coalesce(own.company_id, outer_zip.company_id) AS company_id,
    coalesce(own.period_end, outer_zip.period_end) AS period_end,
    coalesce(own.unit, outer_zip.unit) AS unit,
    coalesce(own.filed_on, outer_zip.filed_on) AS filed_on,
    coalesce(own.is_conflicting, outer_zip.is_conflicting, false) AS is_conflicting
FROM live_files f
LEFT JOIN manifest_entries own ON own.file = f.file
LEFT JOIN manifest_entries outer_zip ON outer_zip.file = f.archive;

CREATE OR REPLACE TEMP TABLE placed_copies AS
WITH recognised AS (
    SELECT s.*, c.figures, c.page, coalesce(s.period_end, make_date(s.fiscal_year, 12, 31)) AS printed_end
    FROM raw_statements s
    JOIN (SELECT statement_id, sum(figures) AS figures, min(page) AS page FROM canonical_columns GROUP BY 1) c
        USING (statement_id)
    -- The notes repeat a statement's labels, but not its title.
    QUALIFY has_title OR NOT bool_or(has_title) OVER (PARTITION BY reading_id, kind)
),
dated AS (
    SELECT *, max(printed_end) OVER (PARTITION BY reading_id) AS latest_end FROM recognised
),
settled AS (
    SELECT
        f.file, f.sha256, f.first_seen, coalesce(f.filed_on, s.filed_on) AS filed_on,
        s.statement_id, s.kind, s.method, s.years_back, s.figures,
        s.page, s.name, s.nace, s.compiled_on, s.prior_period_end,
        coalesce(f.country, s.country, 'CZ') AS country,
        coalesce(f.company_id, s.company_id, f.path_ids[1]) AS company_id,
        CASE
            WHEN f.period_end IS NULL THEN s.printed_end
            WHEN s.printed_end IS NULL THEN f.period_end
            WHEN s.period_end IS NULL THEN years_before(f.period_end, year(f.period_end) - s.fiscal_year)
            WHEN s.printed_end = s.latest_end THEN f.period_end
            ELSE s.printed_end
        END AS period_end,
        s.period_start,
        CASE WHEN s.method IN ('xbrl', 'register') THEN s.unit ELSE coalesce(f.unit, s.unit) END AS unit,
        coalesce(s.currency, CASE WHEN coalesce(f.country, s.country) = 'SK' THEN 'EUR' ELSE 'CZK' END) AS currency,
        coalesce(s.revision, 0) AS revision,
        coalesce(s.is_consolidated, false) AS is_consolidated,
        s.is_interim AND f.period_end IS NULL AS is_interim,
        f.company_id IS NOT NULL AS is_named_by_manifest,
        nullif(concat_ws(', ',
            CASE WHEN f.company_id <> s.company_id THEN 'company ' || s.company_id END,
            CASE WHEN f.period_end <> s.period_end AND s.printed_end = s.latest_end THEN 'date ' || s.period_end END,
            CASE WHEN f.unit <> s.unit AND s.method NOT IN ('xbrl', 'register') THEN 'unit ' || s.unit::BIGINT END
        ), '') AS overridden,
        CASE
            WHEN f.is_conflicting THEN 'the manifests contradict each other about this file'
            WHEN f.company_id IS NOT NULL THEN NULL
            WHEN s.company_id IS NULL AND len(f.path_ids) = 0 THEN 'no company: neither the document nor its path gives an IČO'
            WHEN s.company_id IS NULL AND len(f.path_ids) > 1 THEN 'the path names two companies, ' || array_to_string(f.path_ids, ' and ')
            WHEN length(s.company_id) = 8 AND len(f.path_ids) > list_contains(f.path_ids, s.company_id)::INT
                THEN 'the document is of company ' || s.company_id || ', but its path says ' || array_to_string(f.path_ids, ' and ')
        END AS company_problem
    FROM described_files f JOIN dated s USING (reading_id)
)
SELECT
    * EXCLUDE (company_problem) REPLACE (CASE WHEN period_start < period_end THEN period_start END AS period_start),
    nullif(concat_ws('; ',
        company_problem,
        CASE WHEN period_end IS NULL THEN 'no period: the document gives no balance date' END,
        CASE WHEN is_interim THEN 'an interim statement, which would be taken for a whole year' END,
        CASE WHEN year(period_end) NOT BETWEEN 1990 AND year(current_date) + 1
            THEN 'the balance date ' || period_end || ' is not credible' END,
        CASE WHEN unit IS NULL THEN 'no unit: the document does not say whether amounts are in thousands' END
    ), '') AS problem,
    company_problem IS NULL AS has_company
FROM settled
-- A report may print a statement twice, once in summary.
QUALIFY method = 'table' OR row_number() OVER (
    PARTITION BY file, kind, company_id, period_end, is_consolidated ORDER BY unit IS NULL, figures DESC, statement_id
) = 1;

-- Of files with one content, the best described is used. A copy filed under another company is no duplicate.
CREATE OR REPLACE TEMP TABLE originals AS
WITH copies AS (
    SELECT
        f.file, f.sha256, f.reading_id, f.first_seen, f.unit, f.filed_on,
        coalesce(p.is_placed, true) AS is_placed, p.owner,
        (f.company_id IS NOT NULL OR f.unit IS NOT NULL OR f.period_end IS NOT NULL) AS has_entry
    FROM described_files f
    LEFT JOIN (
        SELECT file, bool_or(problem IS NULL) AS is_placed, min(country || company_id) AS owner
        FROM placed_copies GROUP BY 1
    ) p USING (file)
),
ranked AS (
    SELECT *, row_number() OVER (
        PARTITION BY sha256 ORDER BY is_placed DESC, filed_on DESC NULLS LAST, has_entry DESC, first_seen, length(file), file
    ) AS place
    FROM copies
)
SELECT
    file, sha256, reading_id, unit, filed_on,
    CASE
        WHEN is_placed THEN arg_min(file, place) OVER (PARTITION BY sha256, owner)
        ELSE arg_min(file, place) OVER (PARTITION BY sha256)
    END AS original
FROM ranked;

CREATE OR REPLACE TEMP VIEW used_files AS SELECT * FROM originals WHERE file = original;

CREATE OR REPLACE TEMP VIEW placed_statements AS SELECT * FROM placed_copies SEMI JOIN used_files USING (file);

-- One row for each printed column that may supply a company-period.
CREATE OR REPLACE TEMP TABLE candidates AS
WITH columns AS (
    SELECT
        s.country, s.company_id, s.is_consolidated, s.currency, s.unit, s.kind, s.method, s.file, s.sha256,
        s.revision, s.filed_on, s.compiled_on, c.*,
        s.years_back + c.is_prior::INT AS distance,
        CASE WHEN NOT c.is_prior THEN s.period_start END AS period_start,
        coalesce(
            s.period_start - 1,
            -- The balance "at 1 January" is that of the day before.
            CASE WHEN s.prior_period_end < s.period_end - 27 THEN s.prior_period_end - (day(s.prior_period_end) = 1)::INT END
        ) AS stated_prior_end,
        CASE
            WHEN c.is_prior THEN coalesce(stated_prior_end, years_before(s.period_end, 1))
            ELSE s.period_end
        END AS period_end,
        s.period_end AS filing_period_end
    FROM placed_statements s JOIN canonical_columns c USING (statement_id)
    WHERE s.problem IS NULL
),
own_periods AS (SELECT DISTINCT country, company_id, period_end FROM columns WHERE NOT is_prior)
SELECT c.* EXCLUDE (stated_prior_end), year(c.period_end)::INT AS fiscal_year
FROM columns c
-- After a change of year-end, "a year earlier" is not when the comparative period ended.
ANTI JOIN own_periods o
    ON c.is_prior AND c.stated_prior_end IS NULL AND o.country = c.country AND o.company_id = c.company_id
    AND o.period_end <> c.period_end AND abs(o.period_end - c.period_end) < 335
ORDER BY fiscal_year;
