"""`pd`, the probability of failure within a year: a fixed function of `risk_score`, at a country's level."""

import math
from bisect import bisect_right
from functools import cache
from pathlib import Path
from statistics import fmean, median

import polars as pl
from pydantic import BaseModel, ConfigDict

from scoring.credit.settings import CreditSettings
from scoring.rating.scorecard import shipped
from scoring.risk.register_signals import has_failed, has_live_signal

SHIPPED = Path(__file__).with_name("curve.json")
BASES = {
    "rating": "the rating's score and the national rate",
    "fitted": "your fitted model",
    "override": "an analyst's rating",
    "signal": "the floor under a register signal",
    "insolvent": "it has failed",
}
_BISECTIONS = 60


class Curve(BaseModel):
    """The slope of the log-odds of failure on the score, and the scores of the reference population."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, frozen=True)

    slope: float
    reference_scores: tuple[float, ...]  # the middles of equal shares of it

    def intercept(self, rate: float) -> float:
        """The one at which the reference population's mean probability is this rate."""
        low, high = -40.0, 40.0
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            mean = fmean(1 / (1 + math.exp(-middle - self.slope * score)) for score in self.reference_scores)
            low, high = (middle, high) if mean < rate else (low, middle)
        return low

    def probability(self, score: pl.Expr, intercept: pl.Expr | float) -> pl.Expr:
        return 1 / (1 + (-intercept - self.slope * score).exp())


@cache
def curve() -> Curve:
    """The one that comes with Bonita."""
    return Curve.model_validate_json(SHIPPED.read_text("utf-8"))


@cache
def _intercept(rate: float) -> float:
    return curve().intercept(rate)


@cache
def typical_scores() -> dict[int, float]:
    """The median score of each rating in the reference population."""
    floors, scores = shipped().rating_floors, curve().reference_scores
    ratings = range(1, len(floors) + 2)
    return {rating: median(s for s in scores if bisect_right(floors, s) + 1 == rating) for rating in ratings}


def pd_of_score(settings: CreditSettings) -> pl.Expr:
    """The probability for a row's `risk_score` and `country`. It depends on no other row."""
    intercepts = {country: _intercept(rate) for country, rate in settings.rates.items()}
    intercept = pl.col("country").replace_strict(intercepts, default=intercepts["CZ"], return_dtype=pl.Float64)
    return curve().probability(pl.col("risk_score"), intercept)


def within_a_year(probability: pl.Expr, years: int) -> pl.Expr:
    """The yearly probability that comes to this one over several years."""
    return probability if years == 1 else 1 - (1 - probability) ** (1 / years)


def with_pd(verdicts: pl.LazyFrame, settings: CreditSettings, fitted: pl.Expr | None = None) -> pl.LazyFrame:
    """Adds `pd` and `pd_basis` to today's verdicts. `fitted` is a fitted model's yearly probability."""
    is_overridden = (pl.col("rating_basis") == "override").fill_null(False)
    is_usable = ~is_overridden & ~pl.col("is_too_old") & pl.col("rating").is_not_null()
    by_fit = pl.lit(None, pl.Float64) if fitted is None else pl.when(is_usable).then(fitted)
    by_figures = pl.coalesce(by_fit, pd_of_score(settings))
    floor = pl.max_horizontal(
        pl.when(has_failed()).then(1.0),
        pl.when(pl.col("petition_since").is_not_null()).then(settings.petition_floor),
        pl.when(has_live_signal()).then(settings.signal_floor),
    )
    basis = pl.coalesce(
        pl.when(has_failed()).then(pl.lit("insolvent")),
        pl.when(floor > by_figures).then(pl.lit("signal")),
        pl.when(is_overridden).then(pl.lit("override")),
        pl.when(by_fit.is_not_null()).then(pl.lit("fitted")),
        pl.when(by_figures.is_not_null()).then(pl.lit("rating")),
    )
    return verdicts.with_columns(pd=pl.max_horizontal(by_figures, floor), pd_basis=basis)
