"""The history as changes: each row beside the one before it."""


def changes_where(condition: str) -> str:
    """A query of the history of the companies that meet a condition."""
    return f"""
        SELECT *, lag(risk_grade) OVER company AS previous_grade, lag(rating) OVER company AS previous_rating
        FROM (FROM risk_history UNION ALL FROM signal_history) WHERE {condition}
        WINDOW company AS (PARTITION BY country, company_id ORDER BY valid_from)
    """
