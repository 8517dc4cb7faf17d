"""The length of a period, its unit and its date are never guessed from a coincidence."""

from datetime import date

import polars as pl
import pytest

from examples.inventing import as_tax_xml, invented_id
from scoring import score
from tests.support.few_marts import only_marts
from tests.support.filings import RUINED, filing
from tests.support.tables import as_xlsx
from transform.periods import in_sequence

pytestmark = pytest.mark.usefixtures("module_quick")

COMPANY = invented_id(1)
OWN, GROUP, VENDOR = {}, {"is_consolidated": True}, {"source": "table"}
BARE_YEAR = VENDOR | {"is_date_assumed": True}


@pytest.mark.parametrize(
    ("periods", "months", "previous"),
    [
        ({"2022-12-31": OWN, "2023-06-30": OWN}, [12, 6], [None, 0]),
        ({"2022-12-31": OWN, "2023-09-30": GROUP, "2023-12-31": OWN}, [12, 12, 12], [None, None, 0]),
        ({"2022-06-30": OWN, "2022-12-31": VENDOR, "2023-06-30": OWN}, [12, 12, 12], [None, None, 0]),
        ({"2022-12-31": BARE_YEAR, "2023-03-31": VENDOR, "2023-12-31": BARE_YEAR}, [12, 12, 12], [None, None, 0]),
        ({"2022-12-31": BARE_YEAR, "2023-12-31": OWN}, [12, 12], [None, 0]),
        ({"2022-12-31": VENDOR, "2023-06-30": {"period_start": date(2023, 1, 1)}}, [12, 6], [None, 0]),
        ({"2020-12-31": OWN, "2022-12-31": OWN, "2023-12-31": {"currency": "EUR"}}, [12, 12, 12], [None] * 3),
    ],
)
def test_lengths_and_last_years(periods, months, previous):
    facts = {"country": "CZ", "company_id": "1", "currency": "CZK", "period_start": None}
    rows = pl.DataFrame([facts | own | {"period_end": date.fromisoformat(end)} for end, own in periods.items()])
    found = in_sequence(rows.cast({"period_start": pl.Date}))
    assert (found["period_months"].to_list(), found["previous"].replace(-1, None).to_list()) == (months, previous)


# A row of the income statement that equals the balance sheet's profit, and the sales that are then published.
ROWS_OF_EQUAL_AMOUNT = {21: ("Ostatní finanční náklady", None), 22: ("Výsledek hospodaření za účetní období", 9e6)}


def with_one_unit(company, label):
    """A workbook whose income statement states no unit."""
    head = [[f"IČ: {company}"], ["Text", "Běžné období"]]
    balance = [["PASIVA CELKEM", 5000], ["Vlastní kapitál", 437], ["Výsledek hospodaření běžného účetního období", 437]]
    income = [["Tržby z prodeje výrobků a služeb", 9000], ["Výkonová spotřeba", 8563], [label, 437]]
    return as_xlsx(
        [["Rozvaha k 31.12.2023 v tis. Kč"], *head, *balance, ["Cizí zdroje", 4563]],
        [["Výkaz zisku a ztráty k 31.12.2023"], *head, *income],
    )


@pytest.fixture(scope="module")
def loaded(module_site):
    put = module_site.put
    put("dated.csv", "company_id,period_end,total_assets,sales\n" + "".join(f"{n},2023-06-30,9,9\n" for n in "123"))
    put("panel.csv", "company_id,fiscal_year,total_assets,sales\n1,2023,9,9\n")
    put("wide.csv", "IČO;Aktiva celkem 2023;Tržby 2023\n2;9;9\n")
    put("facts.csv", "company_id,year,item,amount\n3,2023,total_assets,9\n3,2023,sales,9\n")

    put("titled.csv", "v tis. Kč;;;\ncompany_id;fiscal_year;unit;total_assets\n19;2021;1000;5\n19;2022;;5\n")
    put("return.xml", as_tax_xml(filing(1)))
    moved = "".join(f"{COMPANY},2022-12-31,{figure},checked\n" for figure in ("cash_in_bank,85", "cash_on_hand,5"))
    put("fix.csv", f"company_id,period_end,item,amount,note\n{moved}")
    put("manifest.csv", "file,unit\nfix.csv,1000\n")

    for number, (label, _) in ROWS_OF_EQUAL_AMOUNT.items():
        put(f"{number}.xlsx", with_one_unit(invented_id(number), label))
    with only_marts("financials", "ratios"):
        module_site.run_here()
    return module_site


def test_a_bare_year_in_any_table_is_a_whole_year(loaded):
    in_tables = pl.col("company_id").is_in(["00000001", "00000002", "00000003"])
    assert loaded.mart("ratios").filter(in_tables)["period_months", "asset_turnover"].rows() == [(12, 1)] * 6
    assert loaded.mart("financials").filter(in_tables)["is_date_assumed"].to_list() == [False, True] * 3


@only_marts("filings", "financials", "company_risk")
def test_a_balance_date_is_not_used_before_it_has_come(site):
    site.put("real.xml", as_tax_xml(filing(1, 2021, current=RUINED)))
    site.put("early.xml", as_tax_xml(filing(1, 2022)))
    site.put("panel.csv", "company_id,fiscal_year,total_assets,equity\n19,2021,9,1\n19,2022,9,8\n")
    site.run_here(today=date(2022, 12, 30))
    assert set(site.mart("financials")["fiscal_year"]) == {2021}
    assert "that day has not come" in site.filing("early.xml")["reason"]
    assert "row 3: the balance date 2022-12-31 has not come" in site.filing("panel.csv")["reason"]
    site.run_here(today=date(2022, 12, 31))
    assert site.mart("company_risk")["fiscal_year"].to_list() == [2022] * 2
    assert set(site.mart("filings")["status"]) == {"loaded"}


def test_units_from_a_title_and_a_manifest(loaded):
    assert loaded.mart("financials", company_id="00000019")["total_assets"].to_list() == [5000, 5000]
    assert loaded.row("financials", company_id=COMPANY)["cash_in_bank"] == 85_000


@pytest.mark.parametrize("number", ROWS_OF_EQUAL_AMOUNT)
def test_only_one_item_with_one_figure_proves_a_shared_unit(loaded, number):
    row, (_, sales) = loaded.row("financials", company_id=invented_id(number)), ROWS_OF_EQUAL_AMOUNT[number]
    assert (row["equity"], row["sales_products_services"]) == (437_000, sales)


@pytest.mark.parametrize("negative", ["sales", "output", "revenues"])
def test_a_loss_over_a_negative_flow_is_never_a_return(negative):
    company = {"total_assets": 1000, "equity": 50, "liabilities": 950, "current_assets": 500, "inventory": 300}
    company |= {"current_liabilities": 900, "ebt": -200, "net_income": -200, "depreciation": 10, "interest_expense": 9}
    company |= {"sales": 20, "output": 20, "revenues": 20, "liquid_assets": 5, "overdue_liabilities": 400}
    company |= {"operating_result": -190, "short_term_receivables": 195, "retained_earnings": -200}
    rows = [company | {"company_id": str(n), "fiscal_year": 2022, negative: n} for n in (-1, 1)]
    found = score(pl.DataFrame(rows)).pivot("company_id", index="model", values=["zone", "reason", "score"])
    assert found.filter(pl.col("zone_-1") == "safe", pl.col("zone_1") != "safe").is_empty()
    assert f"negative:{negative}" in found["reason_-1"]
    assert found.filter(model="kralicek")["score_-1"].item() == 4.75  # 4 for its equity, and 5 for the rest
