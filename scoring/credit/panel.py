"""Rates a caller's own panel, with no warehouse."""

import polars as pl

from scoring.credit import limit
from scoring.credit.probability import pd_of_score
from scoring.credit.settings import CreditSettings
from scoring.panel.engine import ROW_KEY, checked_panel, prepare, with_values
from scoring.rating.scorecard import shipped, with_rating
from scoring.settings import Settings

_RESULTS = ("risk_score", "rating", "pd", "credit_limit", "limit_basis", "currency", "rating_basis", "rating_reasons")


def rate(panel: pl.DataFrame | pl.LazyFrame, settings: CreditSettings | None = None) -> pl.DataFrame:
    """Returns `risk_score`, `rating`, `pd` and `credit_limit` for each row of a panel like that of `score`.

    They rest on the figures alone, whatever their age: it knows no register, override or fitted model.
    """
    settings, values = settings or CreditSettings(), [shipped().score, *limit.VALUES]
    prepared = prepare(checked_panel(panel).lazy(), values, Settings()).lazy()
    rated = with_rating(with_values(prepared, values, Settings()).with_columns(is_income_unread=False))
    decided = limit.with_limit(rated.with_columns(pd=pd_of_score(settings)), settings)
    return decided.select(*ROW_KEY, *_RESULTS).collect()
