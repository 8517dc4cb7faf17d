"""No view or page calls a company safe in one place and at risk in another without saying why."""

from datetime import date

import lxml.html
import polars as pl
import pytest

from warehouse.query.queries import find_company
from warehouse.query.ready_views import ready_views
from warehouse.query.views import open_marts
from warehouse.reports.alert import alert_page
from warehouse.reports.company import company_content
from warehouse.reports.pages import filled_page, portfolio_page, report_page
from warehouse.reports.wording import Wording

IS_AT_RISK = pl.col("rating").fill_null(0) >= 8
# The words by which the reasons account for another rating than that of the statements, or for a grade that disagrees.
OF_TODAY = "insolven|liquidation|dissolved|enforcement|VAT|rated \\d+ by|months old give no rating"
OF_THE_GRADE = "the published models give|rated \\d+ by"


@pytest.fixture(scope="module")
def marts(demo):
    return open_marts(demo.data)


@pytest.mark.parametrize("view", ["latest_scores", "watch_list", "downgrades", "portfolio_risk", "customer_risk"])
def test_a_view_has_the_verdict_and_says_why_a_grade_disagrees(demo, marts, view):
    rows = marts.sql(f"FROM {view}").pl().rename({"to_grade": "risk_grade"}, strict=False)
    rows = rows.join(demo.mart("company_risk"), on="company_key", suffix="_today")
    assert rows["rating", "main_reasons"].rows() == rows["rating_today", "main_reasons_today"].rows()
    disagreeing = rows.filter(
        pl.col("risk_grade_today") != "NR", pl.col("risk_grade_today").is_in([*"DEF"]) != IS_AT_RISK
    )
    assert len(disagreeing) and disagreeing["main_reasons"].str.contains(OF_THE_GRADE).all()


def test_the_watch_list_is_those_at_risk_and_says_why_another_is_on_it(demo, marts):
    watched, risk = marts.sql("FROM watch_list").pl(), demo.mart("company_risk")
    at_risk = risk.filter(IS_AT_RISK, pl.col("dissolved_on").is_null())
    assert set(watched.filter(IS_AT_RISK)["company_key"]) == set(at_risk["company_key"])
    assert (
        watched.filter(~IS_AT_RISK)["main_reasons"].str.contains("insolvent companies in its group|harsher grade").all()
    )
    assert watched["rating"].fill_null(0).is_sorted(descending=True)


@pytest.mark.parametrize(
    "query",
    [
        "SELECT to_rating AS filed, rating, main_reasons AS reasons FROM downgrades",
        "SELECT rating AS filed, rating_today AS rating, reasons_today AS reasons FROM company_history "
        "QUALIFY period_end = max(period_end) OVER (PARTITION BY company_key)",
    ],
)
def test_a_view_says_why_today_differs_from_the_statements(marts, query):
    differing = marts.sql(query).pl().filter(pl.col("filed").ne_missing(pl.col("rating")))
    assert len(differing) and differing["reasons"].str.contains(OF_TODAY).all()


@pytest.mark.parametrize("view", [name for name in ready_views() if name.startswith("exposure_by")])
def test_the_exposure_at_risk_goes_by_the_rating(demo, marts, view):
    expected = demo.mart("portfolio_risk", currency="CZK").filter(IS_AT_RISK)["exposure"].sum()
    assert marts.sql(f"SELECT sum(high_risk_exposure) FROM {view} WHERE currency = 'CZK'").fetchall()[0] == (expected,)


@pytest.mark.parametrize(
    ("kind", "why"),
    [
        ("rating_basis = 'override'", "because an analyst has set it"),
        ("rating_basis = 'register' AND fiscal_year = 2025", "because of a register signal"),
        ("company_id = '99001009'", "the statements are over 36 months old"),
        ("rating >= 8 AND risk_grade IN ('B', 'C')", "where the two differ, the rating counts"),
    ],
)
def test_a_company_report_says_why(demo, marts, kind, why):
    key, rating = marts.sql(f"SELECT company_key, rating FROM company_risk WHERE {kind} ORDER BY 1").fetchall()[0]
    words = Wording("en")
    content = company_content(marts, find_company(marts, key), words)
    page = lxml.html.fromstring(filled_page("company.html", demo.data, words, content))
    assert page.find_class("badge")[0].text == str(rating or "–")
    assert why in page.get_element_by_id("apart").text_content()
    assert ("10: at risk" in page.get_element_by_id("verdict").text_content()) == ((rating or 0) >= 8)
    assert not {chip.text for chip in page.find_class("chip")} & set("ABCDEF")  # only a rating has a colour


def test_reports_on_a_thin_newer_row_and_on_an_override_without_statements(site, quick):
    site.put("panel.csv", "company_id,fiscal_year,total_assets,equity,liabilities\n19,2024,100,60,40\n")
    site.put("sales.csv", "company_id,fiscal_year,sales\n19,2025,70\n")
    site.put("overrides.csv", "company_id,rating,note,author\n27,9,<b>rumours,desk\n")
    site.put("book.csv", "company_id,exposure,name\n19,3,A\n27,5,B\n35,7,C\n")
    site.run_here(date(2026, 3, 1))
    thin, overridden = (lxml.html.fromstring(report_page(site.data, company, "en")) for company in ("19", "27"))
    assert "rests on the last full statements" in thin.get_element_by_id("apart").text_content()
    used = 3 / site.row("company_risk")["credit_limit"]
    assert f"It uses {used:.0%} of" in thin.get_element_by_id("exposure").text_content()
    assert overridden.find_class("badge")[0].text == "9"
    assert "<b>rumours" in overridden.get_element_by_id("override").text_content()
    portfolio = portfolio_page(site.data, None, "en")  # with no due dates, nobody is said to pay on time
    assert "leaves out 7\xa0CZK" in portfolio and "Who is late" not in portfolio


@pytest.mark.parametrize("kind", ["html", "txt"])
def test_an_alert_leads_with_the_rating(kind):
    item = {"country": "CZ", "company_id": "19", "name": "Vzor", "rating": 9, "risk_grade": "B", "kinds": ["late"]}
    item |= {"text": "late", "exposures": [], "cause": "ledger", "source": None}
    digest = {"id": "a", "kind": "news", "at": "2026-12-01T00:00:00Z", "text": "News", "language": "en", "news": [item]}
    shown = alert_page(digest, kind)
    assert shown.index(">9<" if kind == "html" else "Rating 9 of 10") < shown.index("Vzor")
    assert "where the two differ, the rating counts" in shown
