"""Polars expressions from a panel of company-periods to ratios, scores, grades, groups and back-tests."""

from scoring.panel.engine import score
from scoring.settings import Settings

__all__ = ["Settings", "score"]
