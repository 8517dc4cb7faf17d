"""Positions, with what is known of their companies."""

import polars as pl

from scoring.panel.periods import COMPANY
from scoring.risk.company import signal_phrases
from scoring.risk.grades import GRADE_ORDER
from scoring.risk.risk_state import without_statements


def with_risk(
    positions: pl.LazyFrame,
    company_risk: pl.LazyFrame,
    register_status: pl.LazyFrame,
    groups: pl.LazyFrame,
    companies: pl.LazyFrame,
) -> pl.LazyFrame:
    """Adds to each position its company's risk and `coverage`.

    Every position stays, in its order, and none is repeated.
    """
    held = positions.select(COMPANY).unique()
    rated = company_risk.drop("company_key").join(held, on=COMPANY, how="semi").collect().lazy()
    others = without_statements(held.join(rated, on=COMPANY, how="anti"), register_status, groups)
    others = others.join(companies.select(*COMPANY, "name", "nace_section"), on=COMPANY, how="left").with_columns(
        pl.concat_str(*signal_phrases(language), pl.lit(words), separator="; ", ignore_nulls=True).alias(name)
        for language, (name, words) in enumerate(
            (("main_reasons", "no statements are loaded"), ("main_reasons_cs", "není načtena žádná závěrka"))
        )
    )
    coverage = pl.coalesce(
        pl.when(pl.col("company_id").is_null()).then(pl.lit("no_id")),
        pl.when(pl.col("period_end").is_null()).then(pl.lit("no_statements")),
        pl.when(pl.col("grade_order") == 0, pl.col("rating").is_null()).then(pl.lit("not_rated")),
        pl.when("is_statement_overdue").then(pl.lit("overdue")),
        pl.lit("current"),
    )
    verdicts = pl.concat([rated, others], how="diagonal_relaxed")
    positions = positions.rename({"name": "name_in_ledger"})
    joined = positions.join(verdicts, on=COMPANY, how="left", nulls_equal=True, maintain_order="left")
    return joined.with_columns(coverage=coverage, name=pl.coalesce("name", "name_in_ledger"))


def with_expected_loss(positions: pl.LazyFrame, loss_given_default: float) -> pl.LazyFrame:
    """Adds `expected_loss`: exposure times probability times loss given default.

    A company that has failed has the probability 1. A negative exposure, which is owed to the company, loses nothing.
    """
    has_failed = (pl.col("grade_order") == GRADE_ORDER["F"]) & pl.col("probability").is_not_null()
    positions = positions.with_columns(probability=pl.when(has_failed).then(1.0).otherwise("probability"))
    return positions.with_columns(expected_loss=pl.col("exposure").clip(0) * pl.col("probability") * loss_given_default)
