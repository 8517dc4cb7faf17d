"""The reports on the examples, as a browser shows them."""

import re
from datetime import date
from itertools import pairwise

import polars as pl
import pytest

from tests.support.browser import chromium
from tests.support.demo import AWKWARD_NAMES
from tests.support.site import ROOT
from transform.quality import ISSUES
from warehouse.reports.pages import portfolio_page, report_page
from warehouse.reports.wording import Wording

SINKING = "99000011"
LAST_SNAPSHOT = date(2026, 11, 30)


def test_every_quality_issue_has_words_for_a_report():
    assert len({Wording(language).code("issue", code) for code in ISSUES for language in ("en", "cs")}) == 2 * len(
        ISSUES
    )


@pytest.fixture(scope="module")
def page():
    """One tab of a phone's width for all the reports, since each new one starts several processes."""
    with chromium() as browser:
        yield browser.new_page(offline=True, viewport={"width": 390, "height": 800})


@pytest.fixture(scope="module")
def opened(demo, page, tmp_path_factory):
    """Opens a report. It must fit, ask for nothing and log nothing."""
    noise, path = [], tmp_path_factory.mktemp("reports") / "report.html"
    page.on("console", lambda message: noise.append(message.text))
    page.on("pageerror", lambda error: noise.append(error))
    page.on("request", lambda request: request.url == path.as_uri() or noise.append(request.url))

    def open_report(company=None, language="en", kind=report_page):
        path.write_text(kind(demo.data, company, language), "utf-8")
        noise.clear()
        page.goto(path.as_uri(), wait_until="load")
        assert noise == []
        assert page.evaluate("document.documentElement.scrollWidth") == 390
        return page

    return open_report


def cells(page, selector):
    return [text.strip().replace("−", "-") for text in page.locator(selector).all_inner_texts()]


def amounts(page, selector):
    return [int(re.sub(r"[^-\d]", "", text)) for text in cells(page, selector)]


def open_invoices(currency="CZK"):
    """The demo's last ledger, read without Bonita."""
    path = ROOT / "examples/inbox/receivables/saldo_2026-11.csv"
    rows = pl.read_csv(path, separator=";", skip_lines=2, infer_schema=False).drop_nulls("Splatnost")
    return rows.filter(pl.col("Měna") == currency).with_columns(
        open=pl.col("Zbývá uhradit").str.replace_all(" |,00", "").cast(int),
        days=(LAST_SNAPSHOT - pl.col("Splatnost").str.to_date("%d.%m.%Y")).dt.total_days(),
    )


def by_bucket(invoices):
    spans = pairwise([-999, 0, 30, 60, 90, 999])
    return [invoices.filter(pl.col("days").is_between(*span, closed="right"))["open"].sum() for span in spans]


# By the id of a model's row: the text of its cells, and how many are marked as distress.
MODEL_ROWS = """rows => Object.fromEntries(rows.map(row => [row.id, [
    [...row.querySelectorAll("td")].map(cell => cell.innerText.trim().replace("−", "-")),
    row.querySelectorAll(".distress").length,
]]))"""


def test_the_company_report_shows_the_marts_figures(demo, opened):
    page = opened(SINKING)
    assert cells(page, "#verdict .badge") == [str(demo.row("company_risk", company_id=SINKING)["rating"])]
    assert "Negative equity" in page.inner_text("#reasons")
    scores = demo.mart("scores", company_id=SINKING).sort("period_end", descending=True)
    shown = page.eval_on_selector_all("[id^=model-]", MODEL_ROWS)
    for (model,), rows in scores.filter(pl.col("score").count().over("model") > 0).group_by("model"):
        figures = ["–" if score is None else f"{score:z.2f}" for score in rows["score"]]
        assert shown[f"model-{model}"] == [figures, (rows["zone"] == "distress").sum()], model
    assert page.locator("figure svg").count() == 6

    latest_file = pl.lit(str(demo.inbox / "examples" / SINKING / "zaverka_2025.pdf"))
    equity = demo.mart("statement_lines", company_id=SINKING, item="equity", file=latest_file).sort("is_comparative")
    expected = [*(f"{amount:,.0f}" for amount in equity["amount"]), str(equity["page"][0])]
    assert cells(page, '.printed tr:has(th[title="Vlastní kapitál"]) td') == expected
    assert "zaverka_2025.pdf" in page.inner_text("body")
    assert page.inner_text("#registers").count("not checked") == 3

    assert cells(page, "#pd b") == [f"{demo.row('company_risk', company_id=SINKING)['pd']:.1%}"]
    assert "0\xa0CZK" in page.inner_text("#limit") and "The rating allows none" in page.inner_text("#limit")
    owed = open_invoices().filter(company_id=SINKING)
    assert amounts(page, "#exposure td")[:6] == [owed["open"].sum(), *by_bucket(owed)]
    assert "over the suggested limit" in page.inner_text("#exposure")


def test_the_czech_report(demo, opened):
    page = opened(SINKING, "cs")
    assert "Záporný vlastní kapitál" in page.inner_text("#reasons")
    assert "52\xa0800\xa0000" in cells(page, "#amounts td")
    score = demo.row("scores", company_id=SINKING, fiscal_year=2025, model="in05")["score"]
    assert cells(page, "#model-in05 td")[0] == f"{score:.2f}".replace(".", ",")


@pytest.mark.parametrize(
    ("company", "part", "text"),
    [
        ("99000037", "#reasons", "Rated on the balance sheet alone"),
        ("BAK", "body", "a sum does not add up (found 599,589,000, expected 689,589,000)"),
        ("99002006", "#group", "ELBOD ELEKTRO"),
        ("DEMO0215", "#override", "Analyst 5, model 8\nits bank guarantees our invoices"),
        ("35", "#verdict", "Insolvent since 2024-01-05\nNo statements are loaded"),
    ],
)
def test_reports_of_other_kinds_of_company(opened, company, part, text):
    assert text in opened(company).inner_text(part)


def test_the_registry_report_shows_the_marts_figures(demo, opened):
    page, risk = opened(), demo.mart("company_risk")
    is_insolvent = risk["risk_grade"] == "F"
    counts = [len(risk), ((risk["rating"] >= 8) & ~is_insolvent).sum(), is_insolvent.sum()]
    assert cells(page, "#totals b")[:3] == [str(count) for count in counts]
    assert f"2025 ({len(demo.mart('grades', fiscal_year=2025))})" in page.locator("svg text").all_text_contents()
    assert "Vzor s.r.o." in page.inner_text("#since_run")
    assert page.locator("#curves svg").count() == 2
    assert cells(page, "#league td")[0] == f"{demo.mart('backtest', horizon_years=1)['common_auc'].max():.3f}"


@pytest.mark.parametrize("language", ["en", "cs"])
def test_every_table_of_the_portfolio_report_adds_up_to_the_input(demo, opened, language):
    page, crowns, euros = opened(None, language, portfolio_page), open_invoices(), open_invoices("EUR")
    for cut in ("by_rating", "by_grade", "by_sector_name", "by_customer", "by_group"):
        assert sum(amounts(page, f".{cut} >> nth=0 >> .amount")) == crowns["open"].sum(), cut
    for index, invoices in enumerate((crowns, euros)):
        totals = amounts(page, f".ageing >> nth={index} >> .total td")
        assert totals[:6] == [*by_bucket(invoices), invoices["open"].sum()]
    assert all("Vymyšlené strojírny" in page.inner_text(part) for part in ("#at_risk", "#late", "#over_limit"))
    assert "Erfundene Werke" in page.inner_text(".by_customer >> nth=1")  # it has no id
    _, age, file = cells(page, "#snapshots td")
    assert file == "saldo_2026-11.csv" and age.endswith(f": {(demo.mart('runs')['day'].max() - LAST_SNAPSHOT).days}")
    assert page.locator(".over-time >> nth=0 >> circle").count() == 2 * 6
    assert amounts(page, ".rolls >> nth=0 >> td:last-child") == [3, 16, 36, 66, 106907]  # 0.3%, ... 10.6%–90.7%


def test_a_company_report_starts_with_the_verdict_and_ends_with_the_models(opened):
    page = opened("Vzor s.r.o.")
    headings = cells(page, "h2")
    assert headings[:2] == ["What changed", "Register signals"] and headings[-1].startswith("Every model")
    assert "a new filing 2025.xml" in page.inner_text("#changes")


def test_names_show_as_they_are(demo, opened):
    (one, name), (_, other) = AWKWARD_NAMES.items()
    page = opened(one)
    assert (page.inner_text("h1"), page.title().startswith(name)) == (name, True)
    assert other in page.inner_text("#group") and "<b>.csv" in page.inner_text("#sources")
    listed = opened(language="cs").inner_text("#not_yet_insolvent")
    assert name in listed and other in listed
    assert name in demo.cli("explain", one).stdout


def test_the_report_of_a_registry_with_no_figures(site):
    site.put("companies.csv", "company_id,name\n19,Vzor s.r.o.\n")
    site.run_here()
    site.cli("report", "--out", site.data / "empty.html")
    assert "<b>0</b> companies with figures" in (site.data / "empty.html").read_text("utf-8")
    assert "no company '77'" in site.cli("report", "77", "--out", site.data / "none.html", status=1).stderr
