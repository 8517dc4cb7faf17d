-- Whose figures each stored statement holds, for which period and in what unit. Nothing here is guessed:
-- a statement that cannot be placed gets a `problem`, which lists codes of codes.py, and its file needs review.

CREATE OR REPLACE TEMP TABLE placed_copies AS
WITH in_scope AS NOT MATERIALIZED (FROM raw_statements SEMI JOIN described_files USING (reading_id)),
recognised AS (
    SELECT s.*, c.figures, c.page, coalesce(s.period_end, make_date(s.fiscal_year, 12, 31)) AS printed_end
    FROM in_scope s JOIN (
        SELECT statement_id, sum(figures) AS figures, min(page) AS page
        FROM canonical_columns SEMI JOIN in_scope USING (statement_id) GROUP BY 1
    ) c USING (statement_id)
    -- The notes repeat a statement's labels, but not its title.
    QUALIFY has_title OR NOT bool_or(has_title) OVER (PARTITION BY reading_id, kind)
),
dated AS (
    SELECT *, max(printed_end) OVER (PARTITION BY reading_id) AS latest_end,
        max(period_start) OVER (PARTITION BY reading_id) AS latest_start
    FROM recognised
),
-- A manifest's balance date moves the whole filing, unless the printed start shows that only the end was misprinted.
moved AS (
    SELECT f.file, s.statement_id, CASE
        WHEN s.period_end IS NULL THEN 0
        WHEN s.latest_start >= s.latest_end OR s.latest_start = years_before(f.period_end, 1) + 1 THEN 0
        ELSE date_diff('month', s.latest_end, f.period_end)
    END AS months
    FROM described_files f JOIN dated s USING (reading_id)
    WHERE f.period_end IS NOT NULL
),
settled AS (
    SELECT
        f.file, f.sha256, f.reading_key, coalesce(f.filed_on, s.filed_on) AS filed_on,
        s.statement_id, s.kind, s.method, s.years_back, s.figures,
        s.page, s.name, s.nace, s.compiled_on,
        months_after(s.prior_period_end, coalesce(m.months, 0)) AS prior_period_end,
        coalesce(f.country, s.country, 'CZ') AS country,
        coalesce(f.company_id, s.company_id, f.path_ids[1]) AS company_id,
        CASE
            WHEN f.period_end IS NULL AND s.period_end IS NULL AND f.return_end IS NOT NULL
                THEN years_before(f.return_end, coalesce(year(f.return_end) - s.fiscal_year, 0))
            WHEN f.period_end IS NULL THEN s.printed_end
            WHEN s.printed_end IS NULL THEN f.period_end
            WHEN s.period_end IS NULL THEN years_before(f.period_end, year(f.period_end) - s.fiscal_year)
            WHEN s.printed_end = s.latest_end THEN f.period_end
            ELSE months_after(s.printed_end, m.months)
        END AS period_end,
        coalesce(f.period_end, s.period_end, f.return_end) IS NULL AS is_date_assumed,
        months_after(s.period_start, coalesce(m.months, 0)) AS period_start,
        CASE WHEN s.method IN ('xbrl', 'register') THEN s.unit ELSE coalesce(f.unit, s.unit) END AS unit,
        coalesce(
            CASE WHEN s.method NOT IN ('xbrl', 'register') THEN f.currency END, s.currency,
            CASE WHEN coalesce(f.country, s.country) = 'SK' THEN 'EUR' ELSE 'CZK' END
        ) AS currency,
        coalesce(s.revision, 0) + coalesce(f.return_revision, 0) + f.is_preferred::INT AS revision,
        coalesce(s.is_consolidated, false) AS is_consolidated,
        s.is_interim AND f.period_end IS NULL AS is_interim,
        f.company_id IS NOT NULL AS is_named_by_manifest,
        f.unit IS NOT NULL OR s.method IN ('xbrl', 'register') AS is_unit_certain,
        nullif(concat_ws(', ',
            CASE WHEN f.company_id <> s.company_id THEN 'company ' || s.company_id END,
            CASE WHEN f.period_end <> s.period_end AND s.printed_end = s.latest_end THEN 'date ' || s.period_end END,
            CASE WHEN f.unit <> s.unit AND s.method NOT IN ('xbrl', 'register') THEN 'unit ' || s.unit::BIGINT END,
            CASE WHEN f.currency <> nullif(s.currency, 'XXX') AND s.method NOT IN ('xbrl', 'register')
                THEN 'currency ' || s.currency END
        ), '') AS overridden,
        CASE
            WHEN f.is_conflicting THEN 'manifests_conflict'
            WHEN f.company_id IS NOT NULL THEN NULL
            WHEN s.company_id IS NULL AND len(f.path_ids) = 0 THEN 'no_company'
            WHEN s.company_id IS NULL AND len(f.path_ids) > 1 THEN 'path_names_two'
            WHEN length(s.company_id) = 8 AND len(f.path_ids) > list_contains(f.path_ids, s.company_id)::INT
                THEN 'path_names_other'
        END AS company_problem
    FROM described_files f JOIN dated s USING (reading_id)
    LEFT JOIN moved m ON (m.file, m.statement_id) = (f.file, s.statement_id)
)
SELECT
    * EXCLUDE (company_problem) REPLACE (CASE WHEN period_start < period_end THEN period_start END AS period_start),
    nullif(concat_ws(' ',
        company_problem,
        CASE
            WHEN period_end IS NULL THEN 'no_period'
            WHEN year(period_end) < 1990 THEN 'early_date'
            WHEN period_end > getvariable('today') THEN 'future_date'
        END,
        CASE WHEN is_interim THEN 'interim' END,
        CASE WHEN unit IS NULL THEN 'no_unit' END,
        CASE WHEN currency = 'XXX' THEN 'no_currency' END  -- UNKNOWN_CURRENCY
    ), '') AS problem,
    company_problem IS NULL AS has_company
FROM settled
-- A report may print a statement twice, once in summary.
QUALIFY method = 'table' OR row_number() OVER (
    PARTITION BY file, kind, company_id, period_end, is_consolidated, revision, compiled_on
    ORDER BY unit IS NULL, figures DESC, statement_id
) = 1;
