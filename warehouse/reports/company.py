"""What the report on one company shows."""

from collections.abc import Iterator
from datetime import date

import duckdb
import polars as pl

from scoring.panel.ratios import KEY_RATIOS
from scoring.risk.lateness import BUCKETS
from scoring.risk.register_signals import SPELLS
from warehouse.marts.definition import COMPANY_KEY
from warehouse.marts.filings import SET_ASIDE
from warehouse.query.changes import changes_where
from warehouse.query.lineage import OF_COMPANY
from warehouse.query.partners import register_facts
from warehouse.query.ready_views import HEADLINE_AMOUNTS
from warehouse.reports.company_models import models_content
from warehouse.reports.company_rows import MOST_PERIODS, CompanyRows, Row
from warehouse.reports.company_statements import statements_content
from warehouse.reports.verdict import RATINGS
from warehouse.reports.wording import Wording

_MOST_MEMBERS = 30
_PLAIN_RATIOS = ("asset_turnover", "current_ratio")  # the other key ratios read better as percentages
_SPELL_REGISTERS = {
    "insolvent_since": "isir",
    "failed_on": "isir",
    "petition_since": "isir",
    "vat_unreliable_since": "vat",
}
_HISTORY = f"FROM ({changes_where(OF_COMPANY)}) ORDER BY valid_from DESC LIMIT {MOST_PERIODS}"
_WORST_MEMBERS = f"""
    WITH members AS (SELECT country, company_id FROM related_groups WHERE group_id = $group_id)
    SELECT country, company_id, rating, risk_grade
    FROM members LEFT JOIN (FROM ({RATINGS}) SEMI JOIN members USING (company_id)) USING (country, company_id)
    WHERE NOT ({OF_COMPANY}) ORDER BY rating DESC NULLS LAST, risk_grade = 'F' DESC, company_id LIMIT {_MOST_MEMBERS}
"""
_MEMBERS_DETAILS = """
    SELECT country, company_id, c.name, fiscal_year, total_assets, currency, model_rating
    FROM (FROM companies WHERE company_id IN $ids) c
    LEFT JOIN (FROM company_risk WHERE company_id IN $ids) USING (country, company_id)
"""


def company_content(connection: duckdb.DuckDBPyConnection, company: Row, words: Wording) -> Row:
    """The values for the template company.html."""
    rows = CompanyRows(connection, company)
    content = heading_content(rows) | standing_content(rows, words)
    if not content["risk"]:
        return content
    return content | models_content(rows, words) | statements_content(rows, rows.latest["period_end"], words)


def heading_content(rows: CompanyRows) -> Row:
    """Who the company is, its verdict, and if it has statements their periods."""
    sector = rows.query("FROM sectors WHERE nace_section = $nace_section")
    content = {"company": rows.company, "verdict": rows.verdict, "sector": next(sector.iter_rows(named=True), None)}
    if not rows.verdict["period_end"]:
        return content | {"risk": None}
    return content | {
        "risk": rows.verdict,
        "periods": rows.periods.to_dicts(),
        "latest": rows.latest,
        "is_yearly": rows.periods["fiscal_year"].is_unique().all(),
        "issues": rows.of_periods("quality_issues").sort("period_end", descending=True).to_dicts(),
    }


def standing_content(rows: CompanyRows, words: Wording) -> Row:
    """What the company owes, what the registers and its group add, its history and its key figures."""
    facts = register_facts(rows.connection, rows.company)
    exposures = rows.of("customer_risk").sort("portfolio", "currency")
    content = {
        "facts": facts,
        "registers": list(_registers(facts, words)),
        "members": _members(rows, facts),
        "signals": rows.of("register_signals").sort("since", "signal", descending=True).to_dicts(),
        "exposures": exposures.to_dicts(),
        "buckets": list(BUCKETS),
        "limit_used_pct": _limit_used_pct(exposures),
        "history": rows.query(_HISTORY).to_dicts(),
        "set_aside": rows.of("filings").filter(pl.col("status").is_in(SET_ASIDE)).sort("file").to_dicts(),
    }
    if not rows.verdict["period_end"]:
        return content
    latest = rows.latest
    medians = rows.ratio_peers.filter(fiscal_year=latest["fiscal_year"], currency=pl.lit(latest["currency"], pl.String))
    return content | {
        "why_today_differs": _why_today_differs(rows.verdict, latest, rows.periods["period_end"][0]),
        "key_ratios": {name: name not in _PLAIN_RATIOS for name in KEY_RATIOS},
        "peer_medians": dict(medians["ratio", "median"].rows()),
        "headline_amounts": HEADLINE_AMOUNTS,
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


def _members(rows: CompanyRows, facts: Row) -> list[Row]:
    """The other members of the company's group, the worst first. Only those that are shown are looked up in full."""
    if not facts["group_id"]:
        return []
    worst = rows.query(_WORST_MEMBERS, group_id=facts["group_id"])
    details = rows.query(_MEMBERS_DETAILS, ids=worst["company_id"].to_list())
    return worst.join(details, on=COMPANY_KEY, how="left", maintain_order="left").to_dicts()
