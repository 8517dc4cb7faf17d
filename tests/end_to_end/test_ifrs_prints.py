"""Printed IFRS reports, from files to marts."""

import io

import polars as pl
import pytest
from reportlab.pdfgen.canvas import Canvas

from benchmarks.ifrs_accuracy import compare_with_truth
from examples.esef import inline_report, tagged
from tests.support.few_marts import only_marts
from tests.support.generators.ifrs_verdicts import play
from tests.support.ifrs_pages import words_of
from tests.transform.ifrs import test_balance_sheets as balance
from tests.transform.ifrs import test_income_statements as income

STOCKS = {
    "PropertyPlantAndEquipment": (5210, 4870),
    "Goodwill": (1340, 1340),
    "NoncurrentAssets": (6550, 6210),
    "Inventories": (2115, 1930),
    "CashAndCashEquivalents": (845, 1262),
    "CurrentAssets": (2960, 3192),
    "Assets": (9510, 9402),
    "IssuedCapital": (1000, 1000),
    "RetainedEarnings": (3470, 3055),
    "Equity": (4470, 4055),
    "LongtermBorrowings": (2400, 2650),
    "DeferredTaxLiabilities": (310, 287),
    "NoncurrentLiabilities": (2710, 2937),
    "CurrentBorrowingsAndCurrentPortionOfNoncurrentBorrowings": (350, 365),
    "CurrentLiabilities": (2330, 2410),
    "EquityAndLiabilities": (9510, 9402),
}
FLOWS = {
    "Revenue": (18420, 16905),
    "CostOfSales": (11230, 10480),
    "GrossProfit": (7190, 6425),
    "AdministrativeExpense": (5310, 6672),
    "ProfitLossFromOperatingActivities": (1880, -247),
    "FinanceCosts": (215, 198),
    "ProfitLossBeforeTax": (1665, -445),
    "IncomeTaxExpenseContinuingOperations": (352, -61),
    "ProfitLoss": (1313, -384),
}


def printed(*pages):
    canvas = Canvas(buffer := io.BytesIO())
    for page in pages:
        canvas.setFont("Courier", 6.6)
        for word in words_of("Consolidated " + page.replace("2023", "2025").replace("2022", "2024")):
            canvas.drawString(word.left, 800 - word.top * 0.75, word.text)
        canvas.showPage()
    canvas.save()
    return buffer.getvalue()


def put_a_report_and_its_xbrl(site):
    facts = [
        tagged(f"ifrs:{concept}", f"{kind}{2025 - back}", abs(amount), **({"sign": "-"} if amount < 0 else {}))
        for kind, amounts in (("end", STOCKS), ("year", FLOWS))
        for concept, both in amounts.items()
        for back, amount in enumerate(both)
    ]
    sheet = balance.HEAD.replace("£'000", "CZKm") + balance.ASSETS + balance.CLAIMS
    results = income.HEAD.replace("thousands of euros", "millions of CZK") + income.LAYOUTS["plain"]
    site.put("both/print.pdf", printed(sheet, results))
    site.put("both/tagged.xhtml", inline_report(facts))
    site.put("both/manifest.csv", b"file,company_id\nprint.pdf,PRINT\ntagged.xhtml,TAGGED\n")


def put_files_with_no_currency(site):
    for name, heading in (("named", "$'000"), ("unnamed", "$m")):
        site.put(f"{name}.pdf", printed(balance.HEAD.replace("£'000", heading) + balance.ASSETS + balance.CLAIMS))
    site.put("panel.csv", b"company_id,fiscal_year,total_assets\nPANEL,2025,70\n")
    site.put("manifest.csv", b"file,company_id,currency\nnamed.pdf,NAMED,cad\nunnamed.pdf,UNNAMED,\npanel.csv,,EUR\n")


@pytest.fixture(scope="module")
def site(module_site):
    put_a_report_and_its_xbrl(module_site)
    put_files_with_no_currency(module_site)
    with only_marts("filings", "financials", "statement_lines"):
        module_site.run_here()
    return module_site


def test_a_report_gives_the_same_rows_as_its_xbrl(site):
    financials = site.mart("financials").drop("company_key").sort("period_end")
    print_rows, tagged_rows = (financials.filter(company_id=name).drop("company_id") for name in ("PRINT", "TAGGED"))
    assert len(print_rows) == 2 and print_rows.to_dicts() == tagged_rows.to_dicts()
    lines = site.mart("statement_lines", company_id="PRINT")
    assert set(lines["page", "evidence"].rows()) == {(1, "proved"), (2, "proved")}


def test_a_manifest_gives_the_currency_that_a_report_or_a_panel_does_not(site):
    latest = site.mart("financials", fiscal_year=2025).remove(pl.col("company_id").is_in(["PRINT", "TAGGED"]))
    published = set(latest["company_id", "currency", "total_assets"].rows())
    assert published == {("NAMED", "CAD", 9_510_000), ("PANEL", "EUR", 70)}
    assert (site.filing("named.pdf")["status"], site.filing("unnamed.pdf")["status"]) == ("loaded", "needs_review")
    assert "which dollar that is. A manifest can settle this" in site.filing("unnamed.pdf")["reason"]


@pytest.mark.slow
def test_generated_reports_are_published_right(tmp_path):
    assert {verdict.outcome for verdict in play(range(1, 13), tmp_path).values()} == {"right"}


@pytest.mark.slow
def test_the_real_reports_are_published_right(shared, tmp_path):
    counts = compare_with_truth(shared / "ifrs", tmp_path)
    assert (counts["right"].sum(), counts["wrong"].sum(), counts["missing"].sum()) == (176, 0, 0)
