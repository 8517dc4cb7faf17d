"""Peers: one country, currency, year and NACE division, widening while fewer than 30 have the figure."""

from collections.abc import Callable

import polars as pl

from scoring.settings import reference
from scoring.values import Case, Value, combine

FEWEST_PEERS = 30


def with_sectors(panel: pl.LazyFrame) -> pl.LazyFrame:
    """Adds `nace_division` and `nace_section` from `nace`, and a number for each circle of peers."""
    sections = {
        f"{division:02}": section
        for section, first, last, *_ in reference("nace_sections").rows()
        for division in range(first, last + 1)
    }
    code = pl.col("nace").str.to_uppercase().str.replace(r"^([A-U]?[ -]?)(\d)($|\.)", "${1}0$2$3")
    division = code.str.extract(r"^[A-U]?[ -]?(\d\d)")
    section = division.replace_strict(sections, default=None, return_dtype=pl.String)
    return panel.with_columns(
        nace_division=pl.when(section.is_not_null()).then(division),
        nace_section=pl.coalesce(section, code.str.extract("^([A-U])$")),
    )


def _among_peers(statistic: Callable[[pl.Expr], pl.Expr], value: Value, text: str) -> Value:
    economy = ("country", "currency", "fiscal_year")
    result = statistic(value.expr).over(economy)
    for level in ("nace_section", "nace_division"):
        has_enough = pl.col(level).is_not_null() & (value.expr.count().over(*economy, level) >= FEWEST_PEERS)
        result = pl.when(has_enough).then(statistic(value.expr).over(*economy, level)).otherwise(result)
    are_few = (value.expr.count().over(economy) < FEWEST_PEERS).alias("are_few")
    few = combine(are_few, f"fewer than {FEWEST_PEERS} peers", [value]).named(f"{value.name}_has_few_peers")
    return combine(result, text, [value], also=[few], flags=[Case("few_peers", few.expr)])


def peer_quantile(value: Value, share: float) -> Value:
    name = {0.25: "lower_quartile", 0.5: "median", 0.75: "upper_quartile"}[share]
    text = f"the peers' {name.replace('_', ' ')} of {value.text}"
    return _among_peers(lambda x: x.quantile(share, "linear"), value, text).named(f"peer_{name}_{value.name}")


def peer_percentile(value: Value) -> Value:
    """The share of peers below the company, with ties counted as half, from 0 to 100."""
    return _among_peers(lambda x: 100 * (x.rank() - 0.5) / x.count(), value, f"percentile of {value.text} among peers")
