"""Each company's risk state: the few facts about it today whose changes make its history."""

import polars as pl

from scoring.credit.settings import CreditSettings
from scoring.panel.periods import COMPANY, KEY
from scoring.risk.company import with_decisions, without_statements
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
# A row has these as they were when it began. They begin one only as `have_decisions_moved` says.
DECISIONS = ("risk_score", "pd", "pd_basis", "credit_limit", "limit_basis", "currency")
LEAST_MOVE = 0.05


def risk_states(
    company_risk: pl.LazyFrame,
    register_status: pl.LazyFrame,
    groups: pl.LazyFrame,
    overrides: pl.LazyFrame,
    settings: CreditSettings,
) -> pl.LazyFrame:
    """The risk state of each company with figures, a live signal, an override or trouble in its group."""
    signalled = register_status.filter(has_live_signal())
    exposed = groups.filter(pl.sum_horizontal(GROUP_FACTS) > 0)
    others = pl.concat(rows.select(COMPANY) for rows in (signalled, exposed, overrides)).unique()
    others = without_statements(others.join(company_risk, on=COMPANY, how="anti"), register_status, overrides)
    others = with_decisions(others, settings).join(groups.drop("company_key"), on=COMPANY, how="left")
    live = (pl.format(f"{signal} {{}}", name) for name, signal in SIGNAL_OF.items())
    override = pl.concat_str(
        pl.format("{} by {}", "override_rating", "override_author"),
        pl.format(" until {}", "override_valid_to").fill_null(""),
        pl.format(": {}", "override_note"),
    )
    rows = pl.concat([company_risk, others], how="diagonal_relaxed").select(
        *KEY,
        *DECISIONS,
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
    earlier = before.select(*COMPANY, pl.col(*FACTS, *DECISIONS).name.prefix("previous_"))
    both = now.join(earlier, on=COMPANY, how="full", coalesce=True)
    return both.filter(has_changed(*FACTS) | have_decisions_moved()).collect()


def have_decisions_moved() -> pl.Expr:
    """Whether pd has another basis than in the `previous_` columns, or it or the limit is LEAST_MOVE away."""

    def has_moved(name: str) -> pl.Expr:
        now, before = pl.col(name), pl.col(f"previous_{name}")
        return has_changed(name) & ((now - before).abs() >= LEAST_MOVE * before).fill_null(True)

    return has_changed("pd_basis", "currency") | has_moved("pd") | has_moved("credit_limit")


def has_changed(*facts: str) -> pl.Expr:
    """Whether any of these columns differs from its `previous_` column."""
    return pl.any_horizontal(pl.col(name).ne_missing(pl.col(f"previous_{name}")) for name in facts)
