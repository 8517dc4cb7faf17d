"""Views that answer the common questions."""

from typing import NamedTuple


class View(NamedTuple):
    description: str
    query: str
    columns: dict[str, str]  # descriptions of the columns that no mart has


def ready_views() -> dict[str, View]:
    return {
        "score_terms": View(
            "Every term of every score: its weight, its value and what it contributes.",
            """
            SELECT
                country, company_id, company_key, period_end, fiscal_year, model, term_order, term, weight,
                value, weight * value AS contribution
            FROM term_values UNPIVOT (
                value FOR term IN (COLUMNS(* EXCLUDE (country, company_id, company_key, period_end, fiscal_year)))
            )
            JOIN model_terms USING (term)
            """,
            {"value": "The term's value, before its weight.", "contribution": "Weight times value."},
        ),
    }
