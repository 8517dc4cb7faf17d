"""The pages of one company. They show the parts of its report, and what only a decision needs."""

from collections.abc import Iterator, Mapping
from datetime import date

import polars as pl

from scoring.credit import limit
from scoring.risk.lateness import BUCKETS
from transform.interpret.ledgers.headings import heads_documents
from warehouse.marts.catalogue import MARTS
from warehouse.query.limit_terms import limit_terms
from warehouse.query.lineage import OF_COMPANY
from warehouse.query.verdicts import published_credit
from warehouse.reports import charts
from warehouse.reports.company import heading_content, standing_content
from warehouse.reports.company_models import models_content
from warehouse.reports.company_rows import CompanyRows
from warehouse.reports.company_statements import statements_content
from warehouse.reports.wording import Wording
from warehouse.workbench import NotFoundError, Row
from warehouse.workbench.files import outcomes
from warehouse.workbench.marts import Marts, once_per_version
from warehouse.workbench.overriding import RATINGS, mark_of_override
from warehouse.workbench.saves import numbers, read_saves

_SHOWN_SNAPSHOTS, _CHARTED_SNAPSHOTS, _MOST_INVOICES = 6, 36, 15
_OF_A_POSITION = MARTS["portfolio_risk"].columns
_AMOUNTS = ("exposure", "overdue", *BUCKETS)
# A snapshot in which it owes nothing is a zero, and no gap.
_OVER_TIME = f"""
    WITH own AS (FROM exposure_history WHERE {OF_COMPANY}),
    days AS (SELECT DISTINCT portfolio, as_of FROM exposure_history SEMI JOIN own USING (portfolio))
    SELECT portfolio, currency, as_of,
        {", ".join(f"if(own.company_id IS NULL, 0, own.{name}) AS {name}" for name in _AMOUNTS)}
    FROM (SELECT portfolio, currency, min(as_of) AS first_day FROM own GROUP BY ALL) held
    JOIN days USING (portfolio) LEFT JOIN own USING (portfolio, as_of, currency)
    WHERE as_of >= first_day ORDER BY portfolio, currency, as_of
"""
_INVOICES = f"""
    SELECT {{columns}}, count(*) OVER () AS total
    FROM portfolio_risk WHERE {OF_COMPANY} AND exposure IS DISTINCT FROM 0
    ORDER BY days_overdue DESC NULLS LAST, due_date, exposure DESC LIMIT {_MOST_INVOICES}
"""
_A_CUSTOMER = f"""
    SELECT country, company_id, company_key, name, NULL::VARCHAR AS nace, nace AS nace_division, nace AS nace_section
    FROM customer_risk WHERE {OF_COMPANY} LIMIT 1
"""


def find_company(marts: Marts, country: str, company_id: str) -> Row:
    """The company's row of `companies`, or what a ledger says of one that no other source names."""
    for query in (f"FROM companies WHERE {OF_COMPANY}", _A_CUSTOMER):
        for company in marts.query(query, country=country, company_id=company_id).to_dicts():
            return company
    raise NotFoundError


def overview_content(marts: Marts, company: Row, words: Wording) -> Row:
    """The values for the template company_overview.html."""
    rows, saves = CompanyRows(marts.cursor(), company), read_saves(marts.data, numbers(marts.data))
    heading, standing = heading_content(rows), standing_content(rows, words)
    return (
        heading
        | standing
        | {
            "over_time": list(_over_time(rows.query(_OVER_TIME), words)),
            "invoices": rows.query(_INVOICES.format(columns=_invoice_columns(marts))).to_dicts(),
            "owes_more_than_it_has": owes_more_than_it_has(rows.verdict, standing["exposures"]),
            "limit_rule": _limit_rule(marts, rows.verdict, words),
            "saves": outcomes(marts, [save.number for save in saves if save.company_key == company["company_key"]]),
            "conflicting": sorted({each["file"] for each in heading.get("issues", ()) if each["code"] == "conflict"}),
            "ratings": RATINGS,
            "seen_override": mark_of_override(marts, company),
        }
    )


def owes_more_than_it_has(verdict: Row, exposures: list[Row]) -> bool:
    """Whether its debts to the user exceed its assets, which suggests statements that were read in the wrong unit."""
    owed = sum(each["exposure"] or 0 for each in exposures if each["currency"] == verdict["currency"])
    return 0 < (verdict["total_assets"] or 0) < owed


def statements_page_content(marts: Marts, company: Row, words: Wording, asked: Mapping[str, str]) -> Row:
    """The values for the template company_filed.html: the period that is asked for, or else the rated one."""
    rows = CompanyRows(marts.cursor(), company)
    if not (content := heading_content(rows))["risk"]:
        return content
    ends: list[date] = rows.periods["period_end"].to_list()
    end = next((end for end in ends if str(end) == asked.get("period")), rows.latest["period_end"])
    return content | statements_content(rows, end, words) | {"period_end": end}


def models_page_content(marts: Marts, company: Row, words: Wording) -> Row:
    """The values for the template company_scores.html."""
    rows = CompanyRows(marts.cursor(), company)
    content = heading_content(rows)
    return content | models_content(rows, words) if content["risk"] else content


@once_per_version
def _invoice_columns(marts: Marts) -> str:
    """The SQL for an open invoice. Its number is in whichever of the ledgers' own columns are headed as one."""
    own = [name for name in marts.query("FROM portfolio_risk LIMIT 0").columns if name not in _OF_A_POSITION]
    documents = ['"{}"'.format(name.replace('"', '""')) for name in own if heads_documents(name)]
    document = ", ".join([*documents, "NULL"])
    return f"coalesce({document}) AS document, as_of, due_date, days_overdue, exposure, currency, file, row"


def _limit_rule(marts: Marts, verdict: Row, words: Wording) -> str:
    """How the limit follows from the figures and the rating, by the settings with which it was published."""
    settings = published_credit(marts.published.state)
    if not settings or verdict["limit_basis"] not in limit.FIGURES:
        return ""
    shares = (
        words.code("limit_term", name).format(_percent(share, words), words.number(figure), words.number(allows))
        for name, (figure, share, allows) in limit_terms(marts.cursor(), verdict, settings).items()
        if allows is not None
    )
    factor = _percent(settings.rating_factors[verdict["rating"] - 1], words)
    return words("limit_rule", "; ".join(shares), verdict["rating"], factor)


def _percent(share: float, words: Wording) -> str:
    return words.percent(100 * share, 0 if round(100 * share, 6).is_integer() else 1)


def _over_time(history: pl.DataFrame, words: Wording) -> Iterator[Row]:
    """For each portfolio and currency, a chart of what it owed and the ageing in the last few snapshots."""
    for snapshots in history.partition_by("portfolio", "currency"):
        title = words("exposure_over_time", f"{snapshots['portfolio'][0]}, {snapshots['currency'][0] or ''}")
        charted = snapshots.tail(_CHARTED_SNAPSHOTS)
        if len(snapshots) > 1:
            yield {
                "title": title,
                "chart": charts.exposure_over_time(title, charted, words),
                "snapshots": snapshots.tail(_SHOWN_SNAPSHOTS).reverse().to_dicts(),
            }
