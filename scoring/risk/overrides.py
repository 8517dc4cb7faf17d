"""Ratings that analysts set."""

from datetime import date

import polars as pl

from scoring.credit.probability import typical_scores
from scoring.panel.periods import COMPANY
from scoring.risk.register_signals import rating_floor

COLUMNS = ("override_rating", "override_note", "override_author", "override_valid_to")


def in_force(overrides: pl.LazyFrame, today: date) -> pl.LazyFrame:
    """Each company's override today, up to `valid_to` inclusive. Of several the latest counts, then the worst."""
    is_valid = (pl.col("valid_from").fill_null(date.min) <= today) & (pl.col("valid_to").fill_null(date.max) >= today)
    ranked = overrides.filter(is_valid).sort("valid_from", "rating", "file", "row")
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
