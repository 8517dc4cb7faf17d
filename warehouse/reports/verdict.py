"""The one place from which the report on a company takes its verdict."""

from typing import Any

import duckdb

from warehouse.marts.catalogue import MARTS
from warehouse.query.lineage import OF_COMPANY
from warehouse.query.queries import frame

# A company with no statements has a verdict too, if it has a signal or an override.
RATINGS = """
    SELECT country, company_id, rating, risk_grade FROM company_risk
    UNION ALL SELECT country, company_id, rating, risk_grade FROM signal_history WHERE valid_to IS NULL
"""
_WITHOUT_STATEMENTS = f"""
    SELECT
        h.rating, coalesce(h.risk_grade, 'NR') AS risk_grade, h.model_rating, p.pd, p.pd_basis,
        o.rating AS override_rating, o.note AS override_note, o.author AS override_author,
        o.valid_to AS override_valid_to
    FROM (SELECT 1)
    LEFT JOIN (FROM signal_history WHERE {OF_COMPANY} AND valid_to IS NULL) h ON true
    LEFT JOIN (FROM overrides WHERE {OF_COMPANY}) o ON true
    LEFT JOIN (FROM customer_risk WHERE {OF_COMPANY} LIMIT 1) p ON true
"""


def verdict_of(connection: duckdb.DuckDBPyConnection, company: dict[str, Any]) -> dict[str, Any]:
    """The company's row of `company_risk`. With no statements, its `period_end` and much else are None."""
    rows = frame(connection, f"FROM company_risk WHERE {OF_COMPANY}", **company)
    if rows.is_empty():
        rows = frame(connection, _WITHOUT_STATEMENTS, **company)
    return dict.fromkeys(MARTS["company_risk"].columns) | rows.row(0, named=True)
