"""The docs' worked examples and an analyst's overrides, through whole runs."""

from datetime import date

import numpy as np
import pytest

from tests.support.few_marts import only_marts
from tests.support.site import ROOT, Site, kept
from tests.support.worked_examples import BANKRUPT, FIGURES, HEADINGS, OLD, RUINED, SOUND, THIN, UNKNOWN, by_hand
from warehouse.release.published import Published

EXAMPLES = (ROOT / "docs" / "decisions.md").read_text("utf-8").partition("## Three examples")[2]
OWED = {SOUND: (1_000_000, 0), THIN: (400_000, 45), RUINED: (200_000, 0)}
OVERRIDES = f"""IČO;Rating;Poznámka;Autor;Platnost do
{SOUND};9;lost its main customer;risk desk;15.12.2026
{RUINED};4;the parent guarantees;risk desk;
{BANKRUPT};2;an old friend;sales;
{UNKNOWN};6;audited abroad;risk desk;
{THIN};eleven;a typing error;risk desk;
"""


@pytest.fixture(scope="module")
def nights(tmp_path_factory):
    """The data folder with no override, with some, and after one has ended."""
    site = Site(tmp_path_factory.mktemp("decisions"))
    years = dict.fromkeys(FIGURES, 2025) | {OLD: 2022, BANKRUPT: 2025}
    rows = (f"{id},{year},1000,{','.join(map(str, FIGURES.get(id, FIGURES[SOUND])))}" for id, year in years.items())
    site.put("panel.csv", "\n".join([f"company_id,fiscal_year,unit,{HEADINGS}", *rows]))
    site.put("events.csv", f"company_id,event,date\n{BANKRUPT},bankruptcy_declared,2026-05-18\n")
    owed = OWED | {OLD: (70_000, 0), BANKRUPT: (5_000, 0), UNKNOWN: (9_000, 0)}
    invoices = (f"{id},{amount},{np.datetime64('2026-11-30') - days}" for id, (amount, days) in owed.items())
    site.put("saldo_2026-11.csv", "\n".join(["company_id,exposure,due_date", *invoices]))
    copies = []
    for day in (1, 15, 16):
        with only_marts("filings", "company_risk", "customer_risk", "risk_history", "news"):
            site.run_here(date(2026, 12, day))
        copies.append(kept(site, tmp_path_factory.mktemp("night")))
        site.put("overrides.csv", OVERRIDES)
    return copies


@pytest.mark.parametrize("company", FIGURES)
def test_a_worked_example(nights, company):
    score, rating, pd, limit, loss = by_hand(FIGURES[company], *OWED[company])
    row = nights[0].row("customer_risk", company_id=company)
    published = row["rating"], row["pd"], row["credit_limit"], row["expected_loss"]
    assert published == pytest.approx((rating, pd, limit, loss), rel=1e-5)
    assert row["is_over_limit"] == (OWED[company][0] > limit)
    table = {
        cells[1]: cells[2:] for line in EXAMPLES.splitlines() if len(cells := [c.strip() for c in line.split("|")]) > 4
    }
    shown = [
        table[label][list(FIGURES).index(company)]
        for label in ("`risk_score`", "`rating`", "`pd`", "`credit_limit`", "`expected_loss`")
    ]
    assert shown == [f"{score:.2f}".replace("-", "−"), str(rating), f"{pd:.3%}", f"{limit:,.0f}", f"{loss:,.0f}"]


def verdict(site, company, *columns, mart="company_risk"):
    return tuple(site.row(mart, company_id=company)[name] for name in columns)


def test_old_statements_give_no_verdict_and_an_insolvency_is_certain(nights):
    columns = "rating", "risk_grade", "pd", "pd_basis", "credit_limit"
    assert verdict(nights[0], OLD, *columns) == (None, "NR", None, None, None)
    assert verdict(nights[0], OLD, "main_reasons") == ("statements 47 months old give no rating",)
    assert verdict(nights[0], BANKRUPT, *columns) == (10, "F", 1, "insolvent", 0)


def test_an_override_sets_the_rating_and_what_follows_from_it(nights):
    before, during, _ = nights
    model = verdict(before, SOUND, "rating")[0]
    assert verdict(during, SOUND, "rating", "model_rating", "pd_basis", "credit_limit") == (9, model, "override", 0)
    assert verdict(during, SOUND, "pd") > verdict(before, THIN, "pd")
    assert verdict(during, SOUND, "main_reasons")[0].startswith("rated 9 by risk desk: lost its main customer; without")
    assert "published models" not in verdict(during, RUINED, "main_reasons")[0]
    assert verdict(during, UNKNOWN, "rating", "pd_basis", "credit_limit", mart="customer_risk") == (6, "override", None)


def test_a_rating_that_is_none_is_named_and_not_applied(nights):
    assert "row 6" in nights[1].filing("overrides.csv")["reason"]
    assert verdict(nights[1], THIN, "rating", "override_rating") == (*verdict(nights[0], THIN, "rating"), None)


def test_an_override_hides_no_insolvency_and_no_news(nights):
    assert verdict(nights[1], BANKRUPT, "rating", "pd") == (10, 1)
    before, during = (Published(site.data).table("news").scan().collect() for site in nights[:2])
    assert during["news_id"].to_list() == before["news_id"].to_list()
    assert during.filter(company_id=RUINED)["kind", "rating"].rows() == [("fall", 4)]


def test_history_records_an_override_and_its_end(nights):
    model = verdict(nights[0], SOUND, "rating")[0]
    assert nights[2].mart("risk_history", company_id=SOUND)["rating", "override", "model_rating", "cause"].rows() == [
        (model, None, None, "start"),
        (9, "9 by risk desk until 2026-12-15: lost its main customer", model, "override"),
        (model, None, None, "override"),
    ]
