"""The history as changes: each row beside the one before it."""

from scoring.risk.risk_state import DECISIONS, FACTS

_FACTS, _DECISIONS = ", ".join(FACTS), ", ".join(DECISIONS)


def changes_where(condition: str) -> str:
    """A query of the history of the companies that meet a condition, less the rows that only move pd or the limit."""
    return f"""
        SELECT
            * EXCLUDE ({_DECISIONS}),
            lag(risk_grade) OVER company AS previous_grade, lag(rating) OVER company AS previous_rating
        FROM (FROM risk_history UNION ALL FROM signal_history) WHERE {condition}
        WINDOW company AS (PARTITION BY country, company_id ORDER BY valid_from)
        QUALIFY row(valid_from, {_FACTS}) IS DISTINCT FROM lag(row(valid_to, {_FACTS})) OVER company
    """
