"""What the arithmetic of its own document says of each printed figure."""

import numpy as np
import polars as pl

from transform.forms.layouts import Form
from transform.mapping.identities import PERIODS, PRINTED, Checked

# A figure takes the last that applies. One that is in a broken identity is not proved by another that holds.
EVIDENCE = ("unchecked", "proved", "as_printed")
UNCHECKED, PROVED, AS_PRINTED = range(3)

# Figures that two statements of one period must both show.
TWINS = [
    (("assets", "total_assets"), ("liabilities", "total_equity_and_liabilities")),
    (("liabilities", "current_year_result"), ("income", "net_income")),
]
_SAME_ACCOUNTS = ["reading_id", "company_id", "period_end", "fiscal_year", "is_consolidated", "revision", "is_prior"]


def by_sums(form: Form, checked: Checked, states: np.ndarray) -> np.ndarray:
    """For each printed column and row of the form."""
    evidence = np.zeros((len(form.rows), len(states)), np.int8)
    is_zero, is_open = np.nan_to_num(checked.values.T) == 0, states.T != PRINTED
    outcomes = (PROVED * checked.holds + AS_PRINTED * checked.fails).T.astype(np.int8)
    for index, (total, terms, _) in enumerate(form.identities):
        # A total that is not printed is no check, but its parts are then terms of the sum above it.
        is_nil = ~is_open[total] & is_zero[total] & is_zero[terms].all(axis=0)
        outcome = np.where(is_open[total], np.maximum(evidence[total], outcomes[index]), outcomes[index])
        outcome = np.maximum(outcome, PROVED * is_nil).astype(np.int8)
        evidence[[total, *terms]] = np.maximum(evidence[[total, *terms]], outcome)
    return evidence.T


def with_twins(tables: dict[str, pl.DataFrame], statements: pl.DataFrame) -> pl.DataFrame:
    """The canonical lines, with what assets against liabilities and the two profits add to their evidence."""
    lines = tables["canonical_lines"]
    columns = tables["canonical_columns"].select("statement_id", "is_prior").join(statements, on="statement_id")
    columns = columns.select("statement_id", "unit", *_SAME_ACCOUNTS).with_columns(
        pl.col("is_consolidated").fill_null(False), pl.col("revision").fill_null(0)
    )
    outcomes = []
    for twins in TWINS:
        if all(item in tables.get(f"canonical_{kind}", ()) for kind, item in twins):
            one, other = (
                tables[f"canonical_{kind}"]
                .select("statement_id", "is_prior", amount=item)
                .drop_nulls()
                .join(columns, on=["statement_id", "is_prior"])
                .filter(pl.struct(_SAME_ACCOUNTS).is_unique())
                for kind, item in twins
            )
            pairs = one.join(other, on=_SAME_ACCOUNTS, nulls_equal=True)
            scale = (pl.col("unit_right") / pl.col("unit")).fill_null(1)
            holds = (pl.col("amount") - pl.col("amount_right") * scale).abs() <= scale.clip(1) + 1e-6
            outcome = pl.when(holds).then(PROVED).otherwise(AS_PRINTED).cast(pl.Int8).alias("outcome")
            if twins[1][0] == "income":  # a group's balance sheet leaves out the minorities' share
                pairs = pairs.filter(holds | ~pl.col("is_consolidated"))
            for side, (_, item) in zip(("statement_id", "statement_id_right"), twins, strict=True):
                outcomes.append(pairs.select("is_prior", outcome, statement_id=side, item=pl.lit(item)))
    if not outcomes:
        return lines
    by_period = (
        pl.concat(outcomes)
        .group_by("statement_id", "item")
        .agg(pl.col("outcome").filter(pl.col("is_prior") == (p == "prior")).max().alias(f"{p}_twin") for p in PERIODS)
    )
    lines = lines.join(by_period, on=["statement_id", "item"], how="left", maintain_order="left")
    merged = {f"{p}_evidence": pl.max_horizontal(f"{p}_evidence", f"{p}_twin") for p in PERIODS}
    return lines.with_columns(**merged).drop(f"{period}_twin" for period in PERIODS)
