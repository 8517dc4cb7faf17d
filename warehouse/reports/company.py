"""What the report on one company shows."""

from collections.abc import Iterator
from datetime import date
from operator import itemgetter
from typing import Any

import duckdb
import polars as pl

from scoring.model import Zones
from scoring.panel.peers import FEWEST_PEERS
from scoring.panel.ratios import KEY_RATIOS
from scoring.risk.grades import EQUITY_FLOORS
from scoring.risk.lateness import BUCKETS
from scoring.risk.register_signals import SPELLS
from warehouse.marts.dimensions import item_labels
from warehouse.marts.filings import SET_ASIDE
from warehouse.query.changes import changes_where
from warehouse.query.lineage import OF_COMPANY, printed_lines
from warehouse.query.partners import register_facts
from warehouse.query.queries import frame
from warehouse.query.ready_views import HEADLINE_AMOUNTS
from warehouse.reports import charts
from warehouse.reports.verdict import RATINGS, verdict_of
from warehouse.reports.wording import Wording

Row = dict[str, Any]
_MOST_PERIODS, _MOST_MEMBERS, _MODEL_CHARTS = 10, 30, 5
_CHARTED_FIRST = ("fitted_pd", "in05", "altman_z_private", "taffler_modified", "kralicek", "springate", "zmijewski")
_PLAIN_RATIOS = ("asset_turnover", "current_ratio")  # the other key ratios read better as percentages
_EVIDENCE_MARKS = {"unchecked": "?", "as_printed": "!"}
_STATEMENTS = ("assets", "liabilities", "income", "cash_flow")
_TOTALS = (
    *("total_assets", "fixed_assets", "current_assets", "total_equity_and_liabilities", "equity", "liabilities"),
    *("operating_result", "financial_result", "ebt", "net_income"),
)
_SPELL_REGISTERS = {
    "insolvent_since": "isir",
    "failed_on": "isir",
    "petition_since": "isir",
    "vat_unreliable_since": "vat",
}
_HISTORY = f"FROM ({changes_where(OF_COMPANY)}) ORDER BY valid_from DESC LIMIT {_MOST_PERIODS}"


def company_content(connection: duckdb.DuckDBPyConnection, company: Row, words: Wording) -> Row:
    """The values for the template company.html."""

    def rows_of(mart: str) -> pl.DataFrame:
        return frame(connection, f"FROM {mart} WHERE {OF_COMPANY}", **company)

    verdict, facts = verdict_of(connection, company), register_facts(connection, company)
    exposures = rows_of("customer_risk").sort("portfolio", "currency")
    sector = frame(connection, "FROM sectors WHERE nace_section = $nace_section", **company)
    content = {
        "company": company,
        "verdict": verdict,
        "sector": next(sector.iter_rows(named=True), None),
        "facts": facts,
        "registers": list(_registers(facts, words)),
        "members": _members(connection, company, facts),
        "signals": rows_of("register_signals").sort("since", "signal", descending=True).to_dicts(),
        "exposures": exposures.to_dicts(),
        "buckets": list(BUCKETS),
        "limit_used_pct": _limit_used_pct(exposures),
        "history": frame(connection, _HISTORY, **company).to_dicts(),
        "set_aside": rows_of("filings").filter(pl.col("status").is_in(SET_ASIDE)).sort("file").to_dicts(),
        "risk": verdict if verdict["period_end"] else None,
    }
    if not content["risk"]:
        return content
    periods = (
        rows_of("grades")
        .join(rows_of("financials"), on="period_end")
        .join(rows_of("ratios"), on="period_end", suffix="_")
    )
    # A newer row of a table may be too thin to rate.
    latest = periods.filter(period_end=verdict["period_end"]).row(0, named=True)
    periods = periods.sort("period_end", descending=True).head(_MOST_PERIODS)
    is_shown = pl.col("period_end").is_in(periods["period_end"].implode())
    scores, models = rows_of("scores").filter(is_shown), frame(connection, "FROM models")
    ratio_peers = _peers(connection, company, "sector_ratios", "ratio")
    sources = rows_of("sources").filter(is_shown).with_columns(name=pl.col("file").str.split("/").list.last())
    medians = ratio_peers.filter(fiscal_year=latest["fiscal_year"], currency=pl.lit(latest["currency"], pl.String))
    return content | {
        "periods": periods.to_dicts(),
        "why_today_differs": _why_today_differs(verdict, latest, periods["period_end"][0]),
        "latest": latest,
        "is_yearly": periods["fiscal_year"].is_unique().all(),
        "heat_map": _heat_map(scores, models),
        "unscored": _unscored(scores.filter(period_end=latest["period_end"]).join(models, on="model"), words),
        "charts": [
            *_model_charts(periods, scores, models, _peers(connection, company, "sector_summary", "model"), words),
            *_equity_chart(periods, ratio_peers, words),
        ],
        "key_ratios": {name: name not in _PLAIN_RATIOS for name in KEY_RATIOS},
        "peer_medians": dict(medians["ratio", "median"].rows()),
        "totals": _TOTALS,
        "headline_amounts": HEADLINE_AMOUNTS,
        "statements": list(_statements(sources, rows_of("statement_lines"), latest, words)),
        "sources": _by_file(sources),
        "issues": rows_of("quality_issues").filter(is_shown).sort("period_end", descending=True).to_dicts(),
    }


def _limit_used_pct(exposures: pl.DataFrame) -> float | None:
    """How much of the suggested limit a customer uses. Each row has the whole limit in its own currency."""
    if exposures.is_empty() or not (exposures["credit_limit"].fill_null(0) > 0).all():
        return None
    return 100 * float((exposures["exposure"] / exposures["credit_limit"]).sum())


def _why_today_differs(verdict: Row, rated: Row, newest_end: date) -> str | None:
    """Why the verdict is not the rating of the newest period, as a code of wording.toml. None if it is."""
    if verdict["rating"] != rated["rating"]:
        return verdict["rating_basis"] if verdict["rating"] else "too_old"
    return "earlier_period" if rated["period_end"] < newest_end else None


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


def _peers(connection: duckdb.DuckDBPyConnection, company: Row, mart: str, subject: str) -> pl.DataFrame:
    """The sector's statistics for each year and subject, from the narrowest peer group that is large enough."""
    query = f"""
        FROM {mart}
        WHERE country = $country AND sector IN ($nace_division, $nace_section, 'all') AND observations >= {FEWEST_PEERS}
        QUALIFY row_number() OVER (
            PARTITION BY currency, fiscal_year, {subject} ORDER BY sector_level = 'economy', sector_level = 'section'
        ) = 1
    """
    return frame(connection, query, **company)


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


def _statements(sources: pl.DataFrame, lines: pl.DataFrame, latest: Row, words: Wording) -> Iterator[Row]:
    """Each printed statement with its own comparative column, then the amounts that tables gave."""
    end = latest["period_end"]
    used = sources.filter(period_end=end).rows_by_key("statement", named=True, include_key=True)
    for source in (used[kind][0] for kind in _STATEMENTS if kind in used):
        of_file = lines.filter(pl.col("period_end") <= end, file=pl.lit(source["file"]))
        by_period = {
            day: printed_lines(period_lines.to_dicts(), source, latest["is_consolidated"])
            for (day,), period_lines in of_file.partition_by("period_end", as_dict=True).items()
        }
        ends = sorted((day for day, printed in by_period.items() if printed), reverse=True)[:2]
        rows: dict[tuple, Row] = {}
        for line in sorted((line for day in ends for line in by_period[day]), key=itemgetter("line", "period_end")):
            row = rows.setdefault((line["form_row"], line["label"]), line | {"amounts": {}, "doubts": {}})
            row["amounts"][line["period_end"]] = line["amount"]
            row["doubts"][line["period_end"]] = _EVIDENCE_MARKS.get(line.get("evidence", ""))
            row["page"] = line["page"]
        yield source | {"ends": ends, "rows": [row for row in rows.values() if any(row["amounts"].values())]}
    for source in used.get("table", []):
        items = source["items"].split(",") if source["items"] else item_labels()
        given = [item for item in items if latest.get(item)]
        table = [{"label": words.item(item), "item": item, "amounts": {end: latest[item]}} for item in given]
        yield source | {"ends": [end], "rows": [{"mark": None, "page": None, "row": None} | row for row in table]}


def _by_file(sources: pl.DataFrame) -> list[Row]:
    return (
        sources.group_by("period_end", "file", "name", "role", "note")
        .agg(pl.col("page", "row").drop_nulls().unique().sort())
        .sort("period_end", "file", descending=[True, False])
        .to_dicts()
    )


def _registers(facts: Row, words: Wording) -> Iterator[Row]:
    """For each register, when it was checked and what it says of the company."""
    checked = {"isir": facts["isir_on"], "ares": facts["ares_checked_on"], "vat": facts["vat_on"]}
    for register, day in checked.items():
        live_spells = [name for name in SPELLS if _SPELL_REGISTERS.get(name, "ares") == register and facts[name]]
        findings = [words.spell(name, facts[name]) for name in live_spells]
        if register == "isir" and facts["past_insolvency_on"] and not facts["failed_on"]:
            findings.append(words.spell("past_insolvency_on", facts["past_insolvency_on"]))
        if register == "ares" and facts["is_missing_from_ares"] and not facts["missing_from_ares_since"]:
            findings.append(words("not_found"))
        yield {"register": register, "checked_on": day, "findings": findings}


def _members(connection: duckdb.DuckDBPyConnection, company: Row, facts: Row) -> list[Row]:
    """The other members of the company's group, the worst first."""
    query = f"""
        SELECT company_id, c.name, r.fiscal_year, r.total_assets, r.currency, r.model_rating, v.rating, v.risk_grade
        FROM related_groups g JOIN companies c USING (country, company_id)
        LEFT JOIN company_risk r USING (country, company_id) LEFT JOIN ({RATINGS}) v USING (country, company_id)
        WHERE g.group_id = $group_id AND g.company_key <> $company_key
        ORDER BY v.rating DESC NULLS LAST, v.risk_grade = 'F' DESC, company_id LIMIT {_MOST_MEMBERS}
    """
    return frame(connection, query, **company, group_id=facts["group_id"]).to_dicts() if facts["group_id"] else []
