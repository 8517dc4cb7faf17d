"""The statements of the files that need review, as they were read, for a person to settle."""

import polars as pl

from transform.choosing.precedence import KEY, by_precedence
from transform.placing.placement import Placement

_COLUMN = ["file", "statement_id", "is_prior"]
_RIVALS = """
    SELECT *, NULL::BIGINT AS row FROM candidates
    SEMI JOIN (FROM candidates SEMI JOIN under_review USING (file)) USING (country, company_id, period_end)
"""
_CELLS = """
    WITH statements AS (FROM placed_copies SEMI JOIN under_review USING (file))
    SELECT
        s.file, dense_rank() OVER (PARTITION BY s.file ORDER BY s.statement_id)::INT AS statement, s.kind, s.method,
        s.country, s.company_id, s.period_end AS statement_end, s.unit,
        s.currency, s.is_consolidated, concat_ws(' ', s.problem, suspect.codes) AS problem, k.form,
        k.is_prior, c.period_end, k.is_withheld,
        best.file IS NOT NULL AS is_in_use,
        r.line, r.mark, coalesce(r.label, r.code) AS label, l.item, r.page, r.row, r.top, r.bottom,
        if(k.is_prior, r.prior, r.current) AS amount,
        contains(coalesce(r.doubtful, ''), if(k.is_prior, 'prior', 'current')) AS is_doubtful,
        x.amount / s.unit AS correction
    FROM statements s
    JOIN canonical_columns k USING (statement_id)
    JOIN (FROM raw_lines SEMI JOIN statements USING (statement_id)) r USING (statement_id)
    LEFT JOIN (FROM canonical_lines SEMI JOIN statements USING (statement_id)) l USING (statement_id, line)
    LEFT JOIN candidates c USING (file, statement_id, is_prior)
    LEFT JOIN leading_columns best USING (file, statement_id, is_prior)
    LEFT JOIN corrections x ON best.file IS NOT NULL
        AND (x.country, x.company_id, x.period_end, x.item) = (c.country, c.company_id, c.period_end, l.item)
    LEFT JOIN (SELECT file, string_agg(DISTINCT code, ' ' ORDER BY code) AS codes FROM suspects GROUP BY 1) suspect
        USING (file)
    WHERE s.method <> 'xbrl'
    ORDER BY s.file, statement, k.is_prior, r.line
"""


def review_cells(placement: Placement, files: pl.DataFrame) -> pl.DataFrame:
    """A row for each line of each column of these files' statements, with amounts in the printed unit.

    A column `is_in_use` if its period's figures come from it, so that a correction of that period replaces its line.
    """
    placement.keep("under_review", files.select("file"))
    rivals = by_precedence(placement.query(_RIVALS), *KEY, "kind")
    placement.keep("leading_columns", rivals.unique([*KEY, "kind"], keep="first").select(_COLUMN))
    return placement.query(_CELLS)
