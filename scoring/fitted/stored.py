"""A fitted model as plain data, and its arithmetic. Scoring with it needs no scikit-learn."""

from collections.abc import Iterator
from datetime import date
from typing import Any, Literal

import numpy as np
import polars as pl
from pydantic import BaseModel, ConfigDict, field_validator

from scoring.fitted.features import FEATURES, TIERS
from scoring.model import Model, Zones, logistic, logit
from scoring.values import combine

LOG_ODDS = "fitted_log_odds"
Method = Literal["rating", "scorecard", "boosting", "lda"]
Columns = dict[str, np.ndarray]


class _Data(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, defer_build=True)


class Node(_Data):
    """A node of a decision tree. A leaf has only a value. A split's value is the mean of what lies under it."""

    value: float
    feature: str | None = None
    up_to: float = 0.0
    sides: "tuple[Node, Node] | None" = None

    def outputs(self, columns: Columns) -> np.ndarray | float:
        if not self.feature or not self.sides:
            return self.value
        return np.where(columns[self.feature] <= self.up_to, *(side.outputs(columns) for side in self.sides))

    def steps(self, row: dict[str, float]) -> Iterator[tuple[str, float]]:
        """What each split on a row's way down adds."""
        if self.feature and self.sides:
            side = self.sides[bool(row[self.feature] > self.up_to)]
            yield self.feature, side.value - self.value
            yield from side.steps(row)


class Bins(_Data):
    """A step function of one feature: what each range of it adds to the log-odds."""

    edges: list[float]  # a value on an edge falls in the lower bin
    values: list[float]


class Slope(_Data):
    """A linear term: the weight times the feature, clipped to `low` and `high`, less its mean."""

    weight: float
    low: float
    high: float
    mean: float


class Predictor(_Data):
    """The fitted arithmetic of one tier: log-odds = intercept + scale · (the trees, bins and slopes added up)."""

    method: Method
    medians: dict[str, float]  # every feature it reads, with what stands in where it is unknown
    trees: list[Node] = []
    bins: dict[str, Bins] = {}
    slopes: dict[str, Slope] = {}
    intercept: float = 0.0
    scale: float = 1.0

    @field_validator("medians")
    @classmethod
    def _are_known(cls, medians: dict[str, float]) -> dict[str, float]:
        if unknown := medians.keys() - FEATURES.keys():
            raise ValueError(f"unknown features: {', '.join(sorted(unknown))}")
        return medians

    def log_odds(self, features: pl.DataFrame) -> np.ndarray:
        columns, total = self._filled(features), np.zeros(len(features))
        for _, part in self._additive(columns):
            total += part
        for tree in self.trees:
            total += tree.outputs(columns)
        return self.intercept + self.scale * total

    def contributions(self, features: pl.DataFrame) -> dict[str, float]:
        """What each feature of a single row adds to the log-odds of a typical company."""
        columns = self._filled(features)
        row = {name: float(values[0]) for name, values in columns.items()}
        by_feature = dict.fromkeys(columns, 0.0) | {name: float(part[0]) for name, part in self._additive(columns)}
        for name, step in (step for tree in self.trees for step in tree.steps(row)):
            by_feature[name] += step
        return {name: self.scale * value for name, value in by_feature.items()}

    def _filled(self, features: pl.DataFrame) -> Columns:
        return {name: features[name].fill_null(median).to_numpy() for name, median in self.medians.items()}

    def _additive(self, columns: Columns) -> Iterator[tuple[str, np.ndarray]]:
        for name, bins in self.bins.items():
            yield name, np.array(bins.values)[np.searchsorted(bins.edges, columns[name])]
        for name, slope in self.slopes.items():
            yield name, slope.weight * (columns[name].clip(slope.low, slope.high) - slope.mean)


class FittedModel(_Data):
    """What `bonita fit` stores: a predictor for each tier, and the facts of the model card."""

    format_version: Literal[1] = 1
    as_of: date
    horizon_years: int
    base_rate: float
    tiers: dict[str, Predictor]
    card: dict[str, Any] = {}

    def log_odds(self, features: pl.DataFrame) -> pl.Series:
        tiers, result = tier_of(features, list(self.tiers)), np.full(len(features), np.nan)
        for name, predictor in self.tiers.items():
            is_in_tier = (tiers == name).fill_null(False)
            result[is_in_tier.to_numpy()] = predictor.log_odds(features.filter(is_in_tier))
        return pl.Series(result, nan_to_null=True)

    def declaration(self) -> Model:
        """The fit as the model `fitted_pd`, which is scored like any other."""
        log_odds = feature_struct().map_batches(
            lambda rows: self.log_odds(rows.struct.unnest()), pl.Float64, is_elementwise=True
        )
        values = [feature.value for feature in FEATURES.values()]
        term = combine(log_odds, "the fitted log-odds of failure", [FEATURES["debt_ratio"].value], also=values)
        base = logit(self.base_rate)
        return Model(
            id="fitted_pd",
            name=f"Fitted probability of failure within {self.horizon_years} y",
            name_cs=f"Odhadnutá pravděpodobnost úpadku do {self.horizon_years} r.",
            family="fitted_pd",
            source=f"bonita fit, as of {self.as_of}",
            terms=[term.named(LOG_ODDS)],
            zones=Zones(distress_above=base + np.log(3).item(), safe_below=base),
            probability=logistic,
            higher_is_worse=True,
            built_for="the registry it was fitted on",
            evidence="fitted",
            notes="The score is the log-odds. Safe is below the base rate, and distress above three times its odds.",
        )


def feature_struct() -> pl.Expr:
    """Every feature, as one struct column."""
    return pl.struct(feature.value.expr.alias(name) for name, feature in FEATURES.items())


def meets(tier: str) -> pl.Expr:
    """Whether a row has the features that this tier needs."""
    return pl.all_horizontal(pl.col(TIERS[tier].needs).is_not_null())


def tier_of(features: pl.DataFrame, fitted: list[str]) -> pl.Series:
    """For each row, the richest of the `fitted` tiers whose needs it meets."""
    return features.select(
        pl.coalesce(pl.when(meets(name)).then(pl.lit(name)) for name in TIERS if name in fitted)
    ).to_series()
