"""Fits the rating's scorecard to the failures of several countries. `python -m scoring.rating.training.fit` runs it."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import polars as pl
from scipy.optimize import minimize
from scipy.special import expit, logit

from scoring.panel.engine import with_values
from scoring.rating.scorecard import Scorecard, TierPoints
from scoring.rating.terms import TERMS, TIERS
from scoring.settings import Settings

_FAILURES_WEIGHT = 0.2  # their share of each country's weight, so that no country's base rate is learned
_RIDGE = 0.4  # strong, since a shape that fits some countries closely travels badly
_LEAST_STEP = 0.02  # from knot to knot, so that a better ratio always counts for something
_RATING_SHARES = (10, 12, 13, 13, 13, 12, 10, 8, 5, 4)  # per cent of companies; finer where the risk is


def fit_scorecard(countries: Sequence[pl.DataFrame]) -> Scorecard:
    """Fits the points of every tier and the floors of the ratings.

    Each country has a row for each period, with annual amounts and `has_failed`. All weigh the same.
    """
    values = [term.value for term in TERMS.values()]
    rows = pl.concat(
        with_values(periods.lazy(), values, Settings())
        .select("has_failed", **{name: term.value.expr for name, term in TERMS.items()}, country=pl.lit(number))
        .collect()
        for number, periods in enumerate(countries)
    )
    usual = rows.group_by("country").median().select(list(TERMS)).mean().row(0, named=True)
    card = Scorecard(
        knots={name: list(term.knots) for name, term in TERMS.items()},
        tiers={name: _fit_tier(rows, (*tier.needs, *tier.optional), usual) for name, tier in TIERS.items()},
        rating_floors=[],
    )
    scores = [scored(periods, card)["risk_score"] for periods in countries]
    weights = np.concatenate([np.full(len(country_scores), 1 / len(country_scores)) for country_scores in scores])
    shares = np.cumsum(_RATING_SHARES[:-1]) / 100
    card.rating_floors = (
        np.quantile(pl.concat(scores), shares, weights=weights, method="inverted_cdf").round(2).tolist()
    )
    return card


def scored(periods: pl.DataFrame, card: Scorecard) -> pl.DataFrame:
    """The `risk_score` and `has_failed` of the periods that this scorecard can rate."""
    rows = with_values(periods.lazy(), [card.score], Settings())
    return rows.select("risk_score", "has_failed").drop_nulls().collect()


def _fit_tier(rows: pl.DataFrame, names: Sequence[str], usual: dict[str, float]) -> TierPoints:
    rows = rows.drop_nulls(names)
    ramps = {name: _ramps(rows[name].to_numpy(), name) - _ramps(np.array([usual[name]]), name) for name in names}
    matrix = np.hstack(list(ramps.values()))
    steps, _ = _logit_fit(matrix, rows, _RIDGE, _LEAST_STEP)
    # The ridge sets the shape. This restores its size, so that every tier's score is in log-odds.
    [scale], constant = _logit_fit((matrix @ steps)[:, None], rows, 0, 0)
    points = {}
    for name, term_steps in zip(
        names, np.split(steps, np.cumsum([r.shape[1] for r in ramps.values()])[:-1]), strict=True
    ):
        at_knots = _ramps(np.array(TERMS[name].knots), name) - _ramps(np.array([usual[name]]), name)
        points[name] = (scale * at_knots @ term_steps).round(3).tolist()
    return TierPoints(constant=round(constant - logit(_FAILURES_WEIGHT), 3), points=points)


def _ramps(ratios: np.ndarray, name: str) -> np.ndarray:
    """A column for each stretch between two knots, which falls from 0 to -1 along it."""
    return np.column_stack([-np.clip((ratios - a) / (b - a), 0, 1) for a, b in pairwise(TERMS[name].knots)])


def _logit_fit(matrix: np.ndarray, rows: pl.DataFrame, ridge: float, least: float) -> tuple[np.ndarray, float]:
    """A ridge logistic regression's weights, each at least `least`, and the mean of the countries' intercepts."""
    has_failed, country, width = rows["has_failed"].to_numpy(), rows["country"].to_numpy(), matrix.shape[1]
    countries = country.max() + 1
    share = pl.when("has_failed").then(1 / (1 - _FAILURES_WEIGHT)).otherwise(1 / _FAILURES_WEIGHT)
    weight = rows.select(share / pl.len().over("country", "has_failed") / countries).to_series().to_numpy()

    def loss(guess: np.ndarray) -> tuple[float, np.ndarray]:
        slopes = guess[:width]
        log_odds = matrix @ slopes + guess[width:][country]
        errors = weight * (expit(log_odds) - has_failed)
        total = weight @ (np.logaddexp(0, log_odds) - has_failed * log_odds) + ridge * slopes @ slopes
        return total, np.concatenate([matrix.T @ errors + 2 * ridge * slopes, np.bincount(country, errors)])

    bounds = [(least, None)] * width + [(None, None)] * countries
    best = minimize(loss, np.zeros(width + countries), jac=True, method="L-BFGS-B", bounds=bounds, tol=1e-12).x
    return best[:width], float(best[width:].mean())
