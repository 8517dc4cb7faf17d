-- One row for each printed column that may supply a company-period.
CREATE OR REPLACE TEMP TABLE candidates AS
WITH columns AS (
    SELECT
        s.country, s.company_id, s.is_consolidated, s.currency, s.unit, s.kind, s.method, s.file, s.sha256,
        s.reading_key, s.revision, s.filed_on, s.compiled_on, s.is_unit_certain, s.is_date_assumed, c.*,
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
ORDER BY fiscal_year, statement_id;

-- Rows of tables whose balance date has not come. They are not used until it does.
CREATE OR REPLACE TEMP TABLE future_rows AS
SELECT reading_id, year(period_end)::INT AS fiscal_year, count(*) AS rows, min(row) AS first_row, min(period_end) AS day
FROM raw_panel WHERE period_end > getvariable('today') GROUP BY ALL;
