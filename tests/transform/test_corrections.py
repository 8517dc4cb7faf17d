"""A correction that breaks a sum which held is withheld."""

from datetime import date

import polars as pl
import pytest

from examples.inventing import as_tax_xml, invented_id
from examples.printing import print_filing
from tests.support.few_marts import only_marts
from tests.support.filings import OLD, filing, with_amount
from transform.choosing.corrections import breaking_sums
from transform.choosing.sums import broken_sums

KEY = {"country": "CZ", "company_id": "1", "period_end": date(2022, 12, 31)}
PANEL = {"total_assets": 1000, "fixed_assets": 600, "current_assets": 400, "equity": -100, "liabilities": 1100}
PANEL_ROW = ",".join(map(str, PANEL.values()))


def figures(**amounts):
    return pl.DataFrame([{"unit": 1} | amounts]).cast(pl.Float64)


def test_a_broken_sum_is_named_with_its_sides():
    broken = broken_sums(figures(**PANEL), figures(**PANEL | {"fixed_assets": 60}))
    assert broken.select("sum", "found", "expected").rows() == [
        ("total_assets = fixed_assets + current_assets", 1000, 460)
    ]


@pytest.mark.parametrize(
    ("before", "corrections", "withheld"),
    [
        (PANEL, [("equity", 100)], [("equity", 100)]),
        (PANEL, [("equity", -101)], []),  # rounding
        (PANEL, [("equity", 100), ("liabilities", 900)], []),
        (PANEL, [("equity", 100), ("sales", 5)], [("equity", 100)]),
        (PANEL | {"total_assets": 100}, [("total_assets", 1000)], []),
        (PANEL | {"fixed_assets": None}, [("fixed_assets", 600)], []),
        (PANEL, [("equity", 100), ("equity", -100)], [("equity", 100)]),
        # The assets add up between them, but not once the total that the other side refutes is withheld.
        (PANEL, [("total_assets", 1100), ("fixed_assets", 700)], [("fixed_assets", 700), ("total_assets", 1100)]),
        ({"total_assets": 400, "current_assets": 400}, [("current_assets", 300)], []),  # equal by chance
    ],
)
def test_which_corrections_are_withheld(before, corrections, withheld):
    given = pl.DataFrame([KEY | {"item": item, "amount": float(amount)} for item, amount in corrections])
    periods = pl.DataFrame([KEY]).hstack(figures(**before))
    assert sorted(breaking_sums(given, periods, lambda tried: tried).select("item", "amount").rows()) == withheld


def table(number, year=2022, **amounts):
    rows = (f"{invented_id(number)},{year}-12-31,{item},{amount},1000,checked\n" for item, amount in amounts.items())
    return "company_id,period_end,item,amount,unit,note\n" + "".join(rows)


@only_marts("filings", "financials", "quality_issues", is_scored=False)
def test_a_status_follows_the_other_files_from_night_to_night(site):
    def statuses():
        return {name: site.filing(f"{name}.csv")["status"] for name in ("early", "half", "mend", "old", "of_row")}

    def amount(number, item, year=2022):
        return site.row("financials", company_id=invented_id(number), fiscal_year=year)[item] / 1000

    site.put("early.csv", table(1, equity=-554))
    site.put("2.xml", as_tax_xml(filing(2)))
    site.put("half.csv", table(2, cash_in_bank=60))
    site.put("3.xml", as_tax_xml(with_amount(filing(3), "inventory", 250)))
    site.put("mend.csv", table(3, inventory=150))
    site.put("4.pdf", print_filing(filing(4, 2014, OLD)))
    site.put("old.csv", table(4, 2014, long_term_bank_loans=100, short_term_bank_loans=120))
    site.put("of_row.csv", table(5, equity=100))
    site.put("6.xml", as_tax_xml(filing(6)))
    site.put("batches.csv", table(6, net_income=1))
    site.run_here()
    assert statuses() == dict.fromkeys(("early", "mend", "old", "of_row"), "loaded") | {"half": "needs_review"}
    assert (amount(2, "cash_in_bank"), amount(3, "inventory"), amount(4, "current_liabilities", 2014)) == (90, 150, 300)
    half = site.filing("half.csv")
    assert "row 2: the correction of cash_in_bank to 60000" in half["reason"]
    assert all("cash = cash_in_bank" in half[name] and "withdraw" in half[name] for name in ("reason", "reason_cs"))
    issue = site.row("quality_issues", company_id=invented_id(2), code="correction_withheld")
    assert (issue["item"], issue["found"], issue["expected"]) == ("cash_in_bank", 90_000, 60_000)

    site.put("1.xml", as_tax_xml(filing(1)))
    site.put("other_half.csv", table(2, cash_on_hand=30))
    site.put("panel.csv", f"company_id,fiscal_year,unit,{','.join(PANEL)}\n{invented_id(5)},2022,1000,{PANEL_ROW}\n")
    site.put("batches.csv", table(6, overdue_liabilities=5))
    site.run_here()
    assert statuses() == dict.fromkeys(("half", "mend", "old"), "loaded") | dict.fromkeys(
        ("early", "of_row"), "needs_review"
    )
    assert (amount(1, "equity"), amount(2, "cash_in_bank"), amount(5, "equity")) == (554, 60, -100)
    assert [site.filing(name)["status"] for name in ("batches.csv@1", "batches.csv")] == ["needs_review", "loaded"]
