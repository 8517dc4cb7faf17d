"""Marts of what the models say of each period."""

import polars as pl

from scoring.credit import limit
from scoring.panel.engine import ROW_KEY, Scorer, computed_columns
from scoring.rating.terms import TIERS
from scoring.risk import verdicts
from scoring.risk.grades import EQUITY_RATIO
from scoring.risk.signals import SIGNALS
from warehouse.marts import definition as d
from warehouse.marts.context import prepared
from warehouse.marts.definition import PERIOD, PERIOD_KEY, Mart, count, flag, number, text
from warehouse.release.parquet import ROW_GROUP, Writer, decoded_rows
from warehouse.release.parts import ByPartition, part
from warehouse.release.tables import Table
from warehouse.release.writing import PartWriter

_MOST_PERIODS_IN_A_GROUP = 12_500  # a query for one company reads a whole row group of each file
_GROUPS_AT_A_TIME = 8  # they share the cost of planning
GRADE = {
    "risk_grade": text("What the published models say: A (best) to E, F if insolvent, NR. It joins to risk_grades."),
    "grade_order": count("1 for A up to 6 for F; 0 for NR."),
    "grade_basis": text("models; balance_sheet, which rests on less; register; or none."),
    "rating": count("Bonita's own rating, from 1 (safest) to 10. Null without a balance sheet."),
    "risk_score": number("The score behind the rating. Higher is riskier."),
    "rating_basis": text(f"The figures that the rating rests on: {', '.join(TIERS)}."),
    "rating_reasons": text("Up to three reasons for the rating, the weightiest first."),
    "rating_reasons_cs": text("The same in Czech."),
    "risk_points": number("Mean vote of the model families, from 0 (all safe) to 100 (all in distress)."),
    "voting_families": count("Model families that could score the period and have a vote."),
    "warning_families": count("Those of them that lean to distress."),
    "warning_family_names": text("Which they are."),
    **{name: flag(f"An indication from book values: {signal.rule}.") for name, signal in SIGNALS.items()},
    "is_annualised": flag("The period is under 11 or over 13 months, so its flows were scaled to a year."),
}

MARTS = {
    "scores": Mart(
        "One row per company-period and model: a score, or the reason there is none.",
        (*PERIOD_KEY, "model"),
        {
            **PERIOD,
            "model": d.MODEL,
            "score": number("The model's score, unrounded."),
            "probability": number("Probability of failure, for the models that give one."),
            "zone": text("distress, grey or safe. It joins to zones."),
            "band": text("The model's own finer grade, if it has one."),
            "reason": text("Why the score is null, such as missing:interest_expense or zero:liabilities."),
            "flags": text("Conventions applied to this score, separated by commas."),
        },
    ),
    "grades": Mart(
        "The rating, the consensus grade and the legal signals of every company-period.",
        PERIOD_KEY,
        {**PERIOD, **GRADE},
    ),
}


@part(
    writes=["scores", "grades", "verdicts", "own_scores"],
    reads=["financials", "context", "peer_votes", "scorer"],
    division=ByPartition("financials"),
)
def scores(writer: PartWriter, financials: Table, context: Table, peer_votes: Table, scorer: Scorer) -> None:
    """Writes the grades, the ratings and the scores that need no peers. The part `peers` adds the other models."""
    alone, voters = scorer.alone, [model for model in scorer.among_peers.models if model.has_vote]
    panel = prepared(financials, context, [*alone.values, *verdicts.VALUES])
    panel = panel.hstack(peer_votes.scan().collect()) if voters else panel
    zones = [f"{model.id}:zone" for model in alone.models]
    verdict = [
        *(*ROW_KEY, *GRADE, *zones, *limit.COLUMNS),
        *("equity_ratio", "total_assets", "currency", "previous_period_end", "is_income_unread", "source"),
        *(f"{model.id}:probability" for model in alone.models if model.evidence == "fitted"),
    ]

    def write(file: Writer, table: str, rows: pl.DataFrame) -> None:
        if table == "scores":
            write_scores(file, rows, alone)
        elif table == "own_scores":
            file.write(rows.select(model.id for model in alone.models))
        else:
            file.write(rows.select(verdict) if table == "verdicts" else rows)

    def scored(rows: pl.DataFrame) -> pl.DataFrame:
        wide = verdicts.with_verdicts(rows.lazy(), alone, voters)
        return computed_columns(wide.with_columns(equity_ratio=EQUITY_RATIO.expr))

    writer.write_computed(("scores", "grades", "verdicts", "own_scores"), panel, financials.partitions, scored, write)


def write_scores(file: Writer, wide: pl.DataFrame, scorer: Scorer) -> None:
    """Writes these models' rows of the `scores` mart."""
    periods_in_a_group = min(_MOST_PERIODS_IN_A_GROUP, ROW_GROUP // len(scorer.models))
    for rows in wide.select(*ROW_KEY, *scorer.columns).iter_slices(_GROUPS_AT_A_TIME * periods_in_a_group):
        keys = MARTS["scores"].conform(rows[list(ROW_KEY)])
        for coded in scorer.coded(rows).iter_slices(periods_in_a_group * len(scorer.models)):
            file.write(decoded_rows(keys, coded, scorer.coded_labels))
