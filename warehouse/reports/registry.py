"""What the report on the whole registry shows. Its lists are cut short, so its size does not follow the registry's."""

import textwrap
from collections.abc import Iterator
from typing import Any

import duckdb
import polars as pl

from scoring.rating.scorecard import WARNING_RATING
from warehouse.query.queries import frame
from warehouse.query.view import AT_RISK
from warehouse.reports import charts
from warehouse.reports.wording import Wording

_MOST_YEARS, _MOST_MOVERS, _MOST_WATCHED, _CURVES, _RANKED_MODELS = 12, 10, 30, 5, 12
_TOTALS = f"""
    SELECT
        count(*) AS companies, count(*) FILTER ({AT_RISK} AND risk_grade <> 'F') AS high_risk,
        count(*) FILTER (risk_grade = 'F') AS insolvent, count(*) FILTER (trend = 'worsening') AS worsening,
        count(*) FILTER (is_statement_overdue) AS overdue
    FROM company_risk
"""
_UPGRADES = """
    SELECT *, previous_rating AS from_rating, rating AS to_rating, risk_grade AS to_grade,
        previous_risk_grade AS from_grade
    FROM company_risk WHERE trend = 'improving' AND rating_basis NOT IN ('register', 'override')
    ORDER BY fiscal_year DESC, rating - previous_rating, rating, company_key
"""


def registry_content(connection: duckdb.DuckDBPyConnection, words: Wording) -> dict[str, Any]:
    """The values for the template registry.html."""

    def rows(query: str) -> list[dict[str, Any]]:
        return frame(connection, query).to_dicts()

    def first(limit: int, query: str) -> dict[str, Any]:
        return {"rows": rows(f"{query} LIMIT {limit}"), "total": rows(f"SELECT count(*) AS n FROM ({query})")[0]["n"]}

    def counts(mart: str, column: str) -> list[tuple[str, int]]:
        return frame(connection, f"SELECT {column}, count(*) FROM {mart} GROUP BY 1 ORDER BY 2 DESC, 1").rows()

    countries = [country for country, _ in counts("company_risk", "country")]
    return {
        "totals": rows(_TOTALS)[0],
        "shares": {country: _share_charts(connection, country, words) for country in countries},
        "since_run": first(_MOST_MOVERS, "FROM downgrades WHERE since = 'previous_run'"),
        "since_period": first(_MOST_MOVERS, "FROM downgrades WHERE since = 'previous_period'"),
        "upgrades": first(_MOST_MOVERS, _UPGRADES),
        "watched": first(_MOST_WATCHED, "FROM watch_list WHERE risk_grade <> 'F'"),
        "insolvent": first(
            _MOST_MOVERS, "FROM watch_list WHERE risk_grade = 'F' ORDER BY insolvent_since DESC, company_key"
        ),
        "statuses": counts("filings", "status"),
        "bases": counts("company_risk", "rating_basis"),
        "issues": counts("quality_issues", "code"),
        "coverage": rows("FROM register_coverage ORDER BY register"),
        "backtest_as_of": rows("SELECT max(as_of) AS as_of FROM backtest")[0]["as_of"],
        "curves": list(_curves(connection, words)),
        "league": rows(
            f"FROM model_league WHERE horizon_years = (SELECT min(horizon_years) FROM model_league) "
            f"ORDER BY place, auc DESC, model LIMIT {_RANKED_MODELS}"
        ),
    }


def _share_charts(connection: duckdb.DuckDBPyConnection, country: str, words: Wording) -> dict[str, str]:
    by_year = """
        SELECT fiscal_year::VARCHAR AS label, rating, count(*) AS count
        FROM grades WHERE country = $country GROUP BY 1, 2
        QUALIFY dense_rank() OVER (ORDER BY label DESC) <= $most ORDER BY label DESC
    """
    by_sector = f"""
        SELECT label_{words.language} AS label, rating, count(*) AS count
        FROM company_risk LEFT JOIN sectors USING (nace_section) WHERE country = $country GROUP BY ALL
    """
    years = frame(connection, by_year, country=country, most=_MOST_YEARS)
    count = pl.col("count")
    at_risk = (count.filter(pl.col("rating") >= WARNING_RATING).sum() / count.sum()).over("label")
    sectors = frame(connection, by_sector, country=country).sort(pl.col("label").is_null(), -at_risk, "label")

    unknown = pl.col("label").fill_null(words("unknown_sector"))
    return {
        title: charts.rating_shares(words(title), counts.with_columns(unknown), words)
        for title, counts in {"over_time": years, "by_sector": sectors}.items()
    }


def _curves(connection: duckdb.DuckDBPyConnection, words: Wording) -> Iterator[tuple[int, str]]:
    """A chart of ROC curves for each horizon: the rating, the grade and the best models."""
    is_classic = ~pl.col("model").is_in(["rating", "risk_grade"])
    league = frame(connection, "FROM model_league").sort(is_classic, maintain_order=True)
    points = frame(connection, "FROM backtest_roc ORDER BY false_alarm_pct")
    for horizon in league["horizon_years"].unique().sort():
        curves = [
            (
                f"{textwrap.shorten(words.field(row, 'name'), 40, placeholder='…')}, {words.number(row['auc'], 2)}"
                + ("*" if row["warning"] else ""),
                points.filter(model=pl.lit(row["model"]), horizon_years=horizon),
            )
            for row in league.filter(horizon_years=horizon).head(_CURVES).to_dicts()
        ]
        yield horizon, charts.roc_curves(words("horizon", horizon), curves, words)
