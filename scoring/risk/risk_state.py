"""Each company's risk state: the few facts about it today whose changes make its history."""

import polars as pl

from scoring.panel.periods import COMPANY, KEY
from scoring.risk.company import without_statements
from scoring.risk.register_signals import SIGNAL_OF, has_live_signal

GROUP_FACTS = ("members_insolvent", "members_in_distress")
FACTS = (
    "period_end",
    "risk_grade",
    "rating",
    "signals",
    "is_statement_overdue",
    *GROUP_FACTS,
    "override",
    "model_rating",
)


def risk_states(
    company_risk: pl.LazyFrame, register_status: pl.LazyFrame, groups: pl.LazyFrame, overrides: pl.LazyFrame
) -> pl.LazyFrame:
    """The risk state of each company with figures, a live signal, an override or trouble in its group."""
    signalled = register_status.filter(has_live_signal())
    exposed = groups.filter(pl.sum_horizontal(GROUP_FACTS) > 0)
    others = pl.concat(rows.select(COMPANY) for rows in (signalled, exposed, overrides)).unique()
    others = without_statements(others.join(company_risk, on=COMPANY, how="anti"), register_status, overrides)
    others = others.join(groups.drop("company_key"), on=COMPANY, how="left")
    live = (pl.format(f"{signal} {{}}", name) for name, signal in SIGNAL_OF.items())
    override = pl.concat_str(
        pl.format("{} by {}", "override_rating", "override_author"),
        pl.format(" until {}", "override_valid_to").fill_null(""),
        pl.format(": {}", "override_note"),
    )
    rows = pl.concat([company_risk, others], how="diagonal_relaxed").select(
        *KEY,
        *("risk_grade", "signal_sources", "worst_member_id", "is_statement_overdue"),
        pl.col("rating").cast(pl.Int32),
        pl.col(GROUP_FACTS).fill_null(0).cast(pl.Int32),
        signals=pl.concat_str(live, separator="; ", ignore_nulls=True).replace("", None),
        override=override,
        model_rating=pl.when(override.is_not_null()).then("model_rating").cast(pl.Int32),
    )
    return rows.sort(COMPANY)


def moves(before: pl.LazyFrame, now: pl.LazyFrame) -> pl.DataFrame:
    """The companies whose risk state differs. One that has no risk state on either side has a null grade there."""
    earlier = before.select(*COMPANY, pl.col(FACTS).name.prefix("previous_"))
    return now.join(earlier, on=COMPANY, how="full", coalesce=True).filter(has_changed(*FACTS)).collect()


def has_changed(*facts: str) -> pl.Expr:
    """Whether any of these columns differs from its `previous_` column."""
    return pl.any_horizontal(pl.col(name).ne_missing(pl.col(f"previous_{name}")) for name in facts)
