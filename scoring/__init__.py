"""Polars expressions from a panel of company-periods to ratios, scores, ratings, limits, groups and back-tests."""

from scoring.credit.panel import rate
from scoring.credit.settings import CreditSettings
from scoring.panel.engine import score
from scoring.settings import Settings

__all__ = ["CreditSettings", "Settings", "rate", "score"]
