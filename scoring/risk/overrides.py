"""Ratings that analysts set."""

from datetime import date, datetime

import polars as pl

from scoring.credit.probability import typical_scores
from scoring.panel.periods import COMPANY
from scoring.risk.register_signals import rating_floor

COLUMNS = ("override_rating", "override_note", "override_author", "override_valid_to")
REPEATED_BY_AN_ENDING = ("rating", "note", "valid_from", "valid_to")


def unended(overrides: pl.LazyFrame) -> pl.LazyFrame:
    """The overrides less the rows with an `end_note`, and less those that such a row repeats and was saved after."""
    saved_at, is_ending = pl.col("saved_at"), pl.col("end_note").is_not_null()
    ended_at = saved_at.fill_null(datetime.max).filter(is_ending).max().over(*COMPANY, *REPEATED_BY_AN_ENDING)
    return overrides.filter(~is_ending & (ended_at.is_null() | (saved_at > ended_at).fill_null(False)))


def in_force(overrides: pl.LazyFrame, today: date) -> pl.LazyFrame:
    """Each company's override today, up to `valid_to` inclusive.

    Of several, that which began last counts, then that which was saved last, then the worst.
    """
    is_valid = (pl.col("valid_from").fill_null(date.min) <= today) & (pl.col("valid_to").fill_null(date.max) >= today)
    ranked = unended(overrides).filter(is_valid).sort("valid_from", "saved_at", "rating", "file", "row")
    return ranked.unique(COMPANY, keep="last").sort(COMPANY)


def with_override(rated: pl.LazyFrame, overrides: pl.LazyFrame) -> pl.LazyFrame:
    """Puts an analyst's rating in the place of the model's, which stays as `model_rating`. A signal may be worse.

    The score goes with it, to the usual one of that rating.
    """
    given = overrides.select(*COMPANY, pl.col("rating", "note", "author", "valid_to").name.prefix("override_"))
    rated = rated.join(given, on=COMPANY, how="left", maintain_order="left")
    rating = pl.when(pl.col("override_rating").is_not_null()).then(pl.max_horizontal("override_rating", rating_floor()))
    is_changed = rating.is_not_null() & rating.ne_missing(pl.col("rating"))
    basis = pl.when(rating > pl.col("override_rating")).then(pl.lit("register")).otherwise(pl.lit("override"))
    score = rating.replace_strict(typical_scores(), return_dtype=pl.Float64)
    return rated.with_columns(
        model_rating="rating",
        rating=pl.coalesce(rating, "rating").cast(pl.Int8),
        risk_score=pl.when(is_changed).then(score).otherwise("risk_score"),
        rating_basis=pl.when(is_changed).then(basis).otherwise("rating_basis"),
    )
