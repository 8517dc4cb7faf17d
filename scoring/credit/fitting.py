"""Fits the curve of `pd` to the failures of several countries. `python -m scoring.rating.training.fit` runs it."""

from collections.abc import Sequence

import numpy as np
import polars as pl
from scipy.optimize import minimize
from scipy.special import expit

from scoring.credit.probability import Curve

_SHARES = 200  # of the reference population


def fit_curve(countries: Sequence[pl.DataFrame]) -> Curve:
    """Each country has rows of `risk_score` and `has_failed`. They weigh the same in the reference population."""
    scores = np.concatenate([rows["risk_score"].to_numpy() for rows in countries])
    weights = np.concatenate([np.full(len(rows), 1 / len(rows)) for rows in countries])
    middles = (np.arange(_SHARES) + 0.5) / _SHARES
    reference = np.quantile(scores, middles, weights=weights, method="inverted_cdf").round(3)
    return Curve(slope=round(_slope(countries), 3), reference_scores=tuple(reference))


def _slope(countries: Sequence[pl.DataFrame]) -> float:
    """The slope of one logistic regression of failure on the score, in which each country has its own intercept."""
    rows = pl.concat(rows.with_columns(country=number) for number, rows in enumerate(countries))
    score, has_failed, country = (rows[name].to_numpy() for name in ("risk_score", "has_failed", "country"))

    def loss(guess: np.ndarray) -> tuple[float, np.ndarray]:
        log_odds = guess[0] * score + guess[1:][country]
        errors = expit(log_odds) - has_failed
        total = (np.logaddexp(0, log_odds) - has_failed * log_odds).sum()
        return total, np.array([errors @ score, *np.bincount(country, errors)])

    return float(minimize(loss, np.zeros(1 + len(countries)), jac=True).x[0])
