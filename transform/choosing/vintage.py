"""What was first filed for a period, before a later filing replaced it. A back-test may know no more than that."""

import polars as pl

from transform.choosing.precedence import KEY

_PERIOD = (*KEY, "is_consolidated")


def before_replacements(candidates: pl.DataFrame, tables: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame] | None:
    """The earlier sources of just those periods that have a later one. None if there are no such periods.

    The user's corrections of such a period are left out too, since they mend the figures that are in force.
    """
    candidates = candidates.filter(~pl.col("is_withheld"))
    if candidates.is_empty() and not tables["filed_on"].count():
        return None
    tables = tables.filter(~pl.col("is_correction").fill_null(False))
    sources = pl.concat(
        [
            candidates.select(*_PERIOD, "kind", "distance", "filed_on", "revision", "compiled_on"),
            tables.select(
                *KEY, pl.col("is_consolidated").fill_null(False), "filed_on", kind=pl.lit("table"), distance=-1
            ),
        ],
        how="diagonal_relaxed",
    ).with_row_index("source")
    dated = sources.filter((pl.col("kind") != "table") | pl.col("filed_on").is_not_null())
    first = dated.filter(~_is_filed_later()).filter(~_is_later("revision")).filter(~_is_later("compiled_on"))
    later = dated.join(first, on="source", how="anti")
    replaced = later.filter(pl.col("distance") <= 0)  # next year's comparative is always later, and replaces nothing
    if replaced.is_empty():
        return None
    kept = sources.join(replaced, on=KEY, how="semi").join(later, on="source", how="anti")["source"].sort()
    is_statement = kept < len(candidates)
    return candidates[kept.filter(is_statement)], tables[kept.filter(~is_statement) - len(candidates)]


def _is_filed_later() -> pl.Expr:
    """Than a rival. A table's row is the rival of every statement."""
    filed_on, is_table = pl.col("filed_on"), pl.col("kind") == "table"
    first_rival = pl.min_horizontal(
        filed_on.min().over(*_PERIOD, "kind"), pl.when(is_table).then(filed_on).min().over(_PERIOD)
    )
    return (filed_on > pl.when(is_table).then(filed_on.min().over(_PERIOD)).otherwise(first_rival)).fill_null(False)


def _is_later(fact: str) -> pl.Expr:
    return (pl.col(fact) > pl.col(fact).min().over(*_PERIOD, "kind", "distance")).fill_null(False)
