"""The reports on the examples, as a browser shows them."""

import re
import shutil

import polars as pl
import pytest

from tests.support.demo import AWKWARD_NAMES
from tests.support.site import ROOT
from transform.quality import ISSUES
from warehouse.reports.pages import portfolio_page, report_page
from warehouse.reports.wording import Wording

SINKING = "99000011"


def test_every_quality_issue_has_words_for_a_report():
    assert len({Wording(language).code("issue", code) for code in ISSUES for language in ("en", "cs")}) == 2 * len(
        ISSUES
    )


@pytest.fixture(scope="module")
def page():
    """One tab of a phone's width for all the reports, since each new one starts several processes."""
    from playwright.sync_api import sync_playwright

    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("needs chromium")
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=[*quiet, "--disable-gpu"])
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


# By the id of a model's row: the text of its cells, and how many are marked as distress.
MODEL_ROWS = """rows => Object.fromEntries(rows.map(row => [row.id, [
    [...row.querySelectorAll("td")].map(cell => cell.innerText.trim().replace("−", "-")),
    row.querySelectorAll(".distress").length,
]]))"""


def test_the_company_report_shows_the_marts_figures(demo, opened):
    page = opened(SINKING)
    assert cells(page, "#verdict .letter") == [demo.row("company_risk", company_id=SINKING)["risk_grade"]]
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
        ("35", "#verdict", "Insolvent since 2024-01-05\nNo statements are loaded"),
    ],
)
def test_reports_of_other_kinds_of_company(opened, company, part, text):
    assert text in opened(company).inner_text(part)


def test_the_registry_report_shows_the_marts_figures(demo, opened):
    page, risk = opened(), demo.mart("company_risk")
    counts = [len(risk), risk["risk_grade"].is_in(["D", "E"]).sum(), len(risk.filter(risk_grade="F"))]
    assert cells(page, "#totals b")[:3] == [str(count) for count in counts]
    assert f"2025 ({len(demo.mart('grades', fiscal_year=2025))})" in page.locator("svg text").all_text_contents()
    assert "Vzor s.r.o." in page.inner_text("#since_run")
    assert page.locator("#curves svg").count() == 2
    assert cells(page, "#league td")[0] == f"{demo.mart('backtest', horizon_years=1)['common_auc'].max():.3f}"


@pytest.mark.parametrize("language", ["en", "cs"])
def test_every_table_of_the_portfolio_report_adds_up_to_the_input(opened, language):
    page, table = (
        opened(None, language, portfolio_page),
        pl.read_csv(ROOT / "examples/inbox/portfolio.csv", separator=";", infer_schema=False),
    )
    total = table["Expozice"].str.replace_all(" ", "").cast(int).sum()
    for cut in ("by_rating", "by_grade", "by_sector_name", "by_group"):
        assert sum(int(re.sub(r"\D", "", text)) for text in cells(page, f".{cut} .amount")) == total, cut
    assert "Vymyšlené strojírny" in page.inner_text("#at_risk")


def test_a_company_report_starts_with_the_verdict_and_ends_with_the_models(opened):
    page = opened("Vzor s.r.o.")
    headings = cells(page, "h2")
    assert headings[:3] == ["What changed", "Reasons", "Register signals"] and headings[-1].startswith("Every model")
    assert "a new filing 2022.xml" in page.inner_text("#changes")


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
