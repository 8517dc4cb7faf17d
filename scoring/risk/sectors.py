"""Quartiles and zone shares by year and sector."""

from collections.abc import Sequence

import polars as pl

from scoring.model import ZONES, Model
from scoring.panel.ratios import KEY_RATIOS

_GROUP = ("country", "currency", "fiscal_year", "sector_level", "sector")
_LEVELS = {"economy": pl.lit("all"), "section": pl.col("nace_section"), "division": pl.col("nace_division")}


def sector_scores(wide: pl.DataFrame, models: Sequence[Model]) -> pl.DataFrame:
    def shares(model: Model) -> dict[str, pl.Expr]:
        return {f"{zone}_pct": 100 * (pl.col(f"{model.id}:zone") == i).mean() for i, zone in enumerate(ZONES)}

    return _summary(wide, "model", {model.id: _quartiles(model.id) | shares(model) for model in models})


def sector_ratios(wide: pl.DataFrame) -> pl.DataFrame:
    return _summary(wide, "ratio", {name: _quartiles(name) for name in KEY_RATIOS})


def _quartiles(column: str) -> dict[str, pl.Expr]:
    shares = {"lower_quartile": 0.25, "median": 0.5, "upper_quartile": 0.75}
    own = pl.col(column)
    return {"observations": own.count()} | {name: own.quantile(share, "linear") for name, share in shares.items()}


def _summary(wide: pl.DataFrame, name: str, statistics: dict[str, dict[str, pl.Expr]]) -> pl.DataFrame:
    columns = [
        pl.struct(expr.alias(field) for field, expr in own.items()).alias(subject)
        for subject, own in statistics.items()
    ]
    levels = [
        wide.lazy()
        .group_by(*_GROUP[:3], sector=sector)
        .agg(*columns, companies=pl.len())
        .drop_nulls("sector")
        .with_columns(sector_level=pl.lit(level))
        .collect(engine="in-memory")
        for level, sector in _LEVELS.items()
    ]
    long = pl.concat(levels).unpivot(list(statistics), index=[*_GROUP, "companies"], variable_name=name)
    return long.unnest("value").filter(pl.col("observations") > 0).sort(*_GROUP, name)
