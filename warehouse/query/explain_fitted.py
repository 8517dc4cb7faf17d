"""The main reasons for a fitted probability, worked out again for one company with the model that was published."""

import json
from datetime import date
from typing import Any

import duckdb
import polars as pl

from scoring.fitted.features import FEATURES
from scoring.fitted.stored import FittedModel, tier_of
from scoring.panel.engine import with_features
from scoring.settings import Settings
from scoring.values import Input
from warehouse.query.lineage import OF_COMPANY
from warehouse.query.queries import frame

_SHOWN = 8


def fitted_reasons(
    connection: duckdb.DuckDBPyConnection, published: dict[str, Any], company: dict[str, Any], period_end: date
) -> tuple[pl.DataFrame, tuple[Input, ...]]:
    """The contributions, which add up to the score, and the amounts behind the largest."""
    model, settings = FittedModel.model_validate(published["model"]), Settings(**json.loads(published["settings"]))
    financials = frame(connection, f"FROM financials WHERE {OF_COMPANY}", **company)
    features = with_features(financials.lazy(), settings).filter(period_end=period_end).collect()
    predictor = model.tiers[tier_of(features, list(model.tiers)).item()]
    ranked = sorted(predictor.contributions(features).items(), key=lambda pair: -abs(pair[1]))
    rows = [(FEATURES[name].value.formula, features[name].item(), part) for name, part in ranked[:_SHOWN]]
    rows.append(("all other features", None, float(sum(part for _, part in ranked[_SHOWN:]))))
    rows.append(("a typical company", None, predictor.log_odds(features).item() - sum(part for _, part in ranked)))
    inputs = dict.fromkeys(source for name, _ in ranked[:_SHOWN] for source in FEATURES[name].value.inputs)
    schema = {"reason": pl.String, "value": pl.Float64, "adds to the log-odds": pl.Float64}
    return pl.DataFrame(rows, schema, orient="row"), tuple(inputs)
