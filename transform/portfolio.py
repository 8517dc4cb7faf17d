"""The positions of the portfolios in force."""

import polars as pl

from transform.placing.placement import Placement

_POSITIONS = """
    SELECT
        p.* EXCLUDE (reading_id) REPLACE (coalesce(portfolio, parse_filename(file, true)) AS portfolio), file,
        portfolio AS given_name
    FROM raw_portfolio p JOIN used_files USING (reading_id)
"""


def positions(placement: Placement) -> pl.DataFrame:
    """One that names no portfolio is in that of its file's name."""
    return placement.query(f"SELECT * EXCLUDE (given_name) FROM ({_POSITIONS}) ORDER BY portfolio, file, sheet, row")


def overlaps(placement: Placement) -> pl.DataFrame:
    """Warnings of two files that may be one portfolio on two days, which would count its money twice."""
    return placement.query(f"""
        WITH held AS (
            SELECT *, count(*) OVER (PARTITION BY file) AS companies
            FROM (SELECT DISTINCT file, given_name, country, company_id FROM ({_POSITIONS}))
        ),
        pairs AS (
            SELECT later.file, earlier.file AS other
            FROM held later JOIN held earlier USING (country, company_id)
            WHERE later.file > earlier.file AND later.given_name IS NOT DISTINCT FROM earlier.given_name
            GROUP BY ALL HAVING 2 * count(*) > max(greatest(later.companies, earlier.companies))
        )
        SELECT file, 'file_warning' AS code,
            'most of its companies are in ' || parse_filename(max(other)) || ' too, and both files count. '
            || 'If one replaces the other, withdraw the older' AS detail
        FROM pairs GROUP BY file
    """)


def watched_companies(placement: Placement, country: str) -> list[str]:
    """The largest exposure first."""
    return placement.query(f"""
        SELECT company_id FROM ({_POSITIONS})
        WHERE country = '{country}' AND regexp_full_match(company_id, '\\d{{8}}')
        GROUP BY 1 ORDER BY max(exposure) DESC NULLS LAST, 1
    """)["company_id"].to_list()
