"""Which of two sources of a company-period is believed."""

from typing import NamedTuple

import polars as pl

KEY = ("country", "company_id", "period_end")


class Rank(NamedTuple):
    name: str
    is_descending: bool


def ascending(name: str) -> Rank:
    return Rank(name, False)


def descending(name: str) -> Rank:
    return Rank(name, True)


PRECEDENCE = [
    ascending("is_consolidated"),  # a company's accounts before its group's
    ascending("distance"),  # correction, table, own filing, comparative
    descending("filed_on_if_all_known"),
    descending("revision"),
    descending("compiled_on_if_all_known"),
    descending("dated_on_if_all_known"),  # one's day of filing against another's day of compiling
]
# These only make the order certain. Sources that nothing above tells apart have equal standing.
_TIE_BREAKS = [descending("figures"), ascending("sha256"), ascending("row"), ascending("kind")]
_DATES = {"filed_on": ["filed_on"], "compiled_on": ["compiled_on"], "dated_on": ["filed_on", "compiled_on"]}


def by_precedence(sources: pl.DataFrame, *group: str) -> pl.DataFrame:
    """The best first within each group. A date that only some rivals have says nothing about their order."""
    rivals = [*group, "kind", "distance", "is_consolidated"]
    sources = sources.with_columns(
        pl.when(pl.coalesce(columns).is_not_null().all().over(rivals))
        .then(pl.coalesce(columns))
        .alias(f"{name}_if_all_known")
        for name, columns in _DATES.items()
    )
    names, directions = zip(*map(ascending, group), *PRECEDENCE, *_TIE_BREAKS, strict=True)
    return sources.sort(names, descending=directions, nulls_last=True)
