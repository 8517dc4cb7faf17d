"""What the report on a company shows of the published models: their scores, and charts of a few."""

from collections.abc import Iterator
from datetime import date

import polars as pl

from scoring.model import Zones
from scoring.risk.grades import EQUITY_FLOORS
from warehouse.reports import charts
from warehouse.reports.company_rows import CompanyRows, Row
from warehouse.reports.wording import Wording

_MODEL_CHARTS = 5
_CHARTED_FIRST = ("fitted_pd", "in05", "altman_z_private", "taffler_modified", "kralicek", "springate", "zmijewski")


def models_content(rows: CompanyRows, words: Wording) -> Row:
    """The values for the templates company_trends.html and company_models.html."""
    scores, models = rows.of_periods("scores"), rows.query("FROM models")
    latest = scores.filter(period_end=rows.latest["period_end"])
    return {
        "heat_map": _heat_map(scores, models),
        "unscored": _unscored(latest.join(models, on="model"), words),
        "charts": [
            *_model_charts(rows.periods, scores, models, rows.peers("sector_summary", "model"), words),
            *_equity_chart(rows.periods, rows.ratio_peers, words),
        ],
    }


def _heat_map(scores: pl.DataFrame, models: pl.DataFrame) -> list[tuple[Row, dict[date, Row]]]:
    """Each model that scores some period, with its row of `scores` for each period."""
    by_model = scores.filter(pl.col("score").count().over("model") > 0).rows_by_key("model", named=True)
    return [
        (model, {cell["period_end"]: cell for cell in by_model[model["model"]]})
        for model in models.sort(~pl.col("has_vote"), "name").to_dicts()
        if model["model"] in by_model
    ]


def _unscored(latest: pl.DataFrame, words: Wording) -> dict[str, list[str]]:
    """The names of the models that give no score, by reason."""
    by_reason = latest.drop_nulls("reason").sort("reason", "name").rows_by_key("reason", named=True)
    return {
        words.reason(reason): [words.field(model, "name") for model in models] for reason, models in by_reason.items()
    }


def _points(periods: pl.DataFrame, peers: pl.DataFrame) -> pl.DataFrame:
    values = periods.select("period_end", "fiscal_year", "currency", "value")
    return values.join(peers, on=["fiscal_year", "currency"], how="left").sort("period_end")


def _model_charts(
    periods: pl.DataFrame, scores: pl.DataFrame, models: pl.DataFrame, peers: pl.DataFrame, words: Wording
) -> Iterator[tuple[str, str]]:
    scored = set(scores.drop_nulls("score")["model"])
    names = dict.fromkeys([*_CHARTED_FIRST, *models.filter("has_vote")["model"].sort()])
    for name in [name for name in names if name in scored][:_MODEL_CHARTS]:
        model = models.filter(model=name).row(0, named=True)
        scored_periods = periods.join(scores.filter(model=name).select("period_end", value="score"), on="period_end")
        if model["higher_is_worse"]:
            zones = Zones(distress_above=model["distress_edge"], safe_below=model["safe_edge"])
        else:
            zones = Zones(distress_below=model["distress_edge"], safe_above=model["safe_edge"])
        title = words.field(model, "name")
        yield title, charts.trend(title, _points(scored_periods, peers.filter(model=name)), zones, words)


def _equity_chart(periods: pl.DataFrame, peers: pl.DataFrame, words: Wording) -> Iterator[tuple[str, str]]:
    """The chart of the equity ratio, with the edges of the grade that rests on the balance sheet."""
    if periods["equity_ratio"].count():
        points = _points(periods.with_columns(value="equity_ratio"), peers.filter(ratio="equity_ratio"))
        zones = Zones(distress_below=EQUITY_FLOORS[1], safe_above=EQUITY_FLOORS[0])
        title = words.ratio("equity_ratio")
        yield title, charts.trend(title, points, zones, words, is_share=True)
