"""Which moves a credit team must hear of."""

from typing import Literal

import polars as pl
from pydantic import BaseModel, ConfigDict, Field

from scoring.rating.scorecard import WARNING_RATING, WORST_RATING
from scoring.risk.grades import GRADE_ORDER
from scoring.risk.register_signals import SIGNAL_OF
from scoring.risk.standing import GROUP_FACTS

_FAILURES = ("insolvent", "failed")


class Thresholds(BaseModel):
    """A fall is news if it ends at one of these, or beyond."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    grade: Literal["B", "C", "D", "E", "F"] = "D"
    rating: int = Field(default=WARNING_RATING, ge=2, le=WORST_RATING)


def news(moves: pl.DataFrame, thresholds: Thresholds) -> pl.DataFrame:
    """Adds the list `kinds`, and `severity` from 0, the worst. `moves` has `is_watched` and `is_new_position`."""

    def began(*signals: str) -> pl.Expr:
        now, before = (pl.col(name).fill_null("").str for name in ("signals", "previous_signals"))
        return pl.any_horizontal(
            now.contains(own) & (~before.contains(own) | pl.col("is_new_position")) for own in signals
        )

    def order(name: str) -> pl.Expr:
        return pl.col(name).replace_strict(GRADE_ORDER, default=0, return_dtype=pl.Int8)

    grade, rating = order("risk_grade"), pl.col("rating")
    has_fallen = (grade > order("previous_risk_grade")) & (grade >= GRADE_ORDER[thresholds.grade])
    has_fallen |= (rating > pl.col("previous_rating").fill_null(0)) & (rating >= thresholds.rating)
    has_group_trouble = pl.any_horizontal(
        pl.col(name) > pl.col(f"previous_{name}").fill_null(0) for name in GROUP_FACTS
    )
    # A registry is loaded over many nights, and what first appears in it has not fallen, unless it is a customer.
    is_followed = pl.col("is_watched") | pl.col("previous_period_end").is_not_null()
    has_signal = began(*SIGNAL_OF.values())
    is_alive = ~pl.col("signals").fill_null("").str.contains("dissolved")
    kinds = {
        "insolvency": began(*_FAILURES),
        "signal": began(*(signal for signal in SIGNAL_OF.values() if signal not in _FAILURES)),
        "fall": has_fallen & is_followed & ~has_signal,
        "group": has_group_trouble & is_followed,
        "overdue": pl.col("is_statement_overdue") & ~pl.col("previous_is_statement_overdue") & is_alive,
    }
    found = moves.with_columns(
        kinds=pl.concat_list(pl.when(holds).then(pl.lit(kind)) for kind, holds in kinds.items()).list.drop_nulls(),
        severity=pl.coalesce(pl.when(holds).then(index) for index, holds in enumerate(kinds.values())),
        grade_order=grade,
    )
    return found.drop_nulls("severity")
