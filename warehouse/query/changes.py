"""The history as changes: each row beside the one before it."""

CHANGES = """
    SELECT *, lag(risk_grade) OVER company AS previous_grade, lag(rating) OVER company AS previous_rating
    FROM (FROM risk_history UNION ALL FROM signal_history)
    WINDOW company AS (PARTITION BY country, company_id ORDER BY valid_from)
"""
