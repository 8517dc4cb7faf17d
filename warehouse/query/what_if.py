"""A company's verdict on changed figures. It reads the marts and stores nothing."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import duckdb
import polars as pl

from scoring.credit import limit
from scoring.credit.probability import within_a_year
from scoring.credit.settings import CreditSettings
from scoring.fitted.stored import FittedModel
from scoring.measures import with_measures
from scoring.panel.engine import Scorer, computed_columns, prepare
from scoring.panel.periods import KEY
from scoring.panel.ratios import ratios
from scoring.rating.scorecard import shipped, with_rating
from scoring.rating.terms import TERMS
from scoring.risk.company import with_decisions, with_todays_verdict
from scoring.risk.register_signals import SPELLS
from scoring.settings import Settings
from warehouse.marts.context import with_unread
from warehouse.marts.dimensions import item_labels
from warehouse.marts.risk import FITTED
from warehouse.query.consequences import with_consequences
from warehouse.query.lineage import OF_COMPANY
from warehouse.query.queries import QuestionError, find_company, frame
from warehouse.query.typed_changes import Amounts, new_amounts
from warehouse.query.verdicts import Row, published_credit
from warehouse.query.views import open_marts
from warehouse.release.published import Published

_MARTS = ("company_risk", "financials", "overrides")
_VERDICT = ("risk_score", "rating", "pd", "credit_limit")
_OTHER_RATIOS = (
    *("return_on_assets", "return_on_equity", "net_margin", "asset_turnover"),
    *("debt_ratio", "quick_ratio", "times_interest_earned"),
)


class Outcome(NamedTuple):
    """Today's verdict on one set of figures, and what those figures give by themselves."""

    risk_score: float | None
    rating: int | None
    pd: float | None
    pd_basis: str | None
    credit_limit: float | None
    limit_basis: str | None
    figures_score: float | None
    figures_rating: int | None
    figures_reasons: str | None
    figures_reasons_cs: str | None
    is_too_old: bool


class Move(NamedTuple):
    """An amount or a ratio before and after."""

    name: str
    before: float | None
    after: float | None


@dataclass(frozen=True)
class WhatIf:
    published: Row  # the company's row of `company_risk`
    before: Outcome
    after: Outcome
    set_amounts: list[Move]
    following_amounts: list[Move]
    ratios: list[Move]  # those that moved, by their labels
    gap: float | None  # total assets less equity and liabilities afterwards, where both sides are known
    imbalance: float  # what the changes added to that gap

    @property
    def starts_as_published(self) -> bool:
        """Whether `before` is the published verdict, as it is unless an earlier release published the marts."""
        pairs = ((getattr(self.before, name), self.published[name]) for name in _VERDICT)
        return all(one == other or (None not in (one, other) and math.isclose(one, other)) for one, other in pairs)


def what_if(data: Path, company: str, changes: Sequence[str]) -> WhatIf:
    """Rates a company's latest figures with changes such as `sales=-10%`, by the settings of the published marts.

    Raises a QuestionError for an unknown company or item, or a change that is unclear.
    """
    connection = open_marts(data, only=("companies", *_MARTS))
    return what_if_of(connection, Published(data), find_company(connection, company), changes)


def what_if_of(
    connection: duckdb.DuckDBPyConnection, version: Published, company: Row, changes: Sequence[str]
) -> WhatIf:
    """The same for a row of `companies`, in marts that are open."""
    risk, financials, overrides = (frame(connection, f"FROM {mart} WHERE {OF_COMPANY}", **company) for mart in _MARTS)
    if risk.is_empty():
        raise QuestionError(f"{company['company_key']} has no statements, so there are no figures to change")
    is_latest = pl.col("period_end") == risk["period_end"].item()
    amounts = financials.filter(is_latest).select(list(item_labels())).row(0, named=True)
    changed = new_amounts(changes, amounts)
    consequences = with_consequences(amounts, changed)
    altered = financials.with_columns(
        pl.when(is_latest).then(amount).otherwise(item).alias(item)
        for item, amount in consequences.amounts.items()
        if amount != amounts[item]
    )
    altered = with_measures(altered.lazy()).collect()  # a figure that was unknown may complete a measure
    now = altered.filter(is_latest).row(0, named=True)
    moved = [Move(item, amount, now[item]) for item, amount in amounts.items() if now[item] != amount]
    before, after = (_rated(figures, risk, overrides, version) for figures in (financials, altered))
    return WhatIf(
        risk.row(0, named=True),
        _outcome(before),
        _outcome(after),
        set_amounts=[Move(item, amounts[item], amount) for item, amount in changed.items()],
        following_amounts=[move for move in moved if move.name not in changed],
        ratios=[Move(label, before[n], after[n]) for n, label in _ratio_labels().items() if before[n] != after[n]],
        gap=_gap(now),
        imbalance=consequences.imbalance,
    )


def _rated(financials: pl.DataFrame, risk: pl.DataFrame, overrides: pl.DataFrame, version: Published) -> dict[str, Any]:
    """The latest period's ratios and verdict, by the steps that build `company_risk`."""
    values = [shipped().score, *limit.VALUES, *(ratios()[name].value for name in _OTHER_RATIOS)]
    scorer, fitted = Scorer([], Settings()), None
    if fit := version.state.get("fitted"):
        model = FittedModel.model_validate(fit["model"])
        scorer = Scorer([model.declaration()], Settings(**json.loads(fit["settings"])))
        fitted = within_a_year(pl.col(FITTED), model.horizon_years)
    periods = prepare(financials.sort(KEY).lazy(), [*scorer.values, *values], scorer.settings)
    latest = periods.join(risk.select(*KEY, "statement_age_months", *SPELLS), on=KEY)
    latest = with_unread(latest.lazy(), version.table("unread_incomes")).collect()
    filed = with_rating(computed_columns(scorer.wide(latest.lazy(), values)).lazy()).with_columns(
        figures_score="risk_score",
        figures_rating="rating",
        figures_reasons="rating_reasons",
        figures_reasons_cs="rating_reasons_cs",
        grade_order=0,  # some models of the grade need the peers, and it decides nothing
        grade_basis=pl.lit("none"),
    )
    verdict = with_todays_verdict(filed.collect().lazy(), overrides.lazy())
    settings = published_credit(version.state) or CreditSettings()
    return with_decisions(verdict, settings, fitted).collect().row(0, named=True)


def _outcome(row: Row) -> Outcome:
    return Outcome._make(row[name] for name in Outcome._fields)


def _ratio_labels() -> dict[str, str]:
    of_rating = {f"rating_{name}": term.label[0] for name, term in TERMS.items()}
    return of_rating | {name: ratios()[name].label_en for name in _OTHER_RATIOS}


def _gap(amounts: Amounts) -> float | None:
    assets, claims = amounts["total_assets"], amounts["total_equity_and_liabilities"]
    if claims is None and amounts["equity"] is not None and amounts["liabilities"] is not None:
        claims = amounts["equity"] + amounts["liabilities"] + (amounts["accrued_liabilities"] or 0)
    return None if assets is None or claims is None else assets - claims
