"""Ordinary files that stray a little from the forms."""

import io
from dataclasses import replace

import polars as pl
import pytest

from examples.inventing import Row, as_tax_xml, summed
from examples.printing import print_filing
from extract.page.words import Word, text_lines
from scoring import score
from tests.support.filings import NEW, filing
from tests.support.tables import as_csv
from tests.transform.test_interpreter import read_text
from transform.forms.layouts import forms
from transform.interpret.pages.title_block import read_title_block
from transform.prove.statement_check import judge

TITLES = {
    "assets": "Rozvaha",
    "liabilities": "Pasiva",
    "income": "Výkaz zisku a ztráty",
    "cash_flow": "Přehled o peněžních tocích",
}


def as_sheet(filed):
    rows = [[f"IČO: {filed.company_id}"]]
    for kind, lines in filed.statements.items():
        rows += [[f"{TITLES[kind]} k 31.12.2022 v tis. Kč"], ["Označení", "Text", "Běžné období", "Minulé období"]]
        rows += [[line.mark, line.label, line.current, line.prior] for line in lines]
    return as_csv(rows)


def with_micro_balance_sheet(number):
    losing = NEW | {"services": 900}
    full, micro = (filing(number, current=losing, extent=extent) for extent in ("full", "micro"))
    return replace(full, statements=micro.statements | {"income": full.statements["income"]})


def with_added_cash_flows(number):
    """A grant under investing, an exchange difference before the closing cash, and leases under financing."""
    form = forms()["cash_flow"]
    leaves = {"opening_cash": 211, "cf_profit_before_tax": 188, "cf_depreciation": 60, "cf_fixed_asset_purchases": -333}
    amounts = summed(form, leaves | {"cf_borrowings_change": -45})
    added = {
        "investing_cash_flow": ("B.4.", "Přijaté investiční dotace", 57),
        "financing_cash_flow": ("C.3.", "Splátky závazků z finančního leasingu", -71),
        "closing_cash": ("G.", "Kurzové rozdíly z přecenění peněžních prostředků", 23),
    }
    for item, (_, _, amount) in added.items():
        for position in (form.position[item], *form.ancestors(form.position[item])):
            amounts[form.rows[position].item] += amount
    rows = []
    for row in (row for row in form.rows if row.item != "cf_extraordinary_items"):
        rows += [Row("", *added[row.item], 0)] if row.item in added else []
        rows.append(Row(row.item, row.marks[0], row.labels[0], amounts[row.item], 0))
    filed = filing(number)
    return replace(filed, statements=filed.statements | {"cash_flow": rows})


@pytest.fixture(scope="module")
def loaded(module_site):
    module_site.put("micro.pdf", print_filing(with_micro_balance_sheet(1)))
    module_site.put("micro.csv", as_sheet(with_micro_balance_sheet(2)))
    module_site.put("micro.xml", as_tax_xml(with_micro_balance_sheet(3)))
    module_site.put("flows.pdf", print_filing(with_added_cash_flows(4)))
    module_site.put("flows.csv", as_sheet(with_added_cash_flows(5)))
    module_site.run_here()
    return module_site


@pytest.mark.slow
@pytest.mark.parametrize("name", ["micro.pdf", "micro.csv", "micro.xml"])
def test_a_micro_balance_sheet_is_scored_with_its_income_statement(loaded, name):
    company = {"company_id": loaded.filing(name)["company_id"]}
    # A loss of 112 before tax, on sales of 1600. Assets are 974, of which 459 current; payables 400, provisions 20.
    taffler = 0.53 * -112 / 400 + 0.13 * 459 / 420 + 0.18 * 400 / 974 + 0.16 * 1600 / 974
    scored = loaded.row("scores", model="taffler_modified", **company)
    assert (scored["score"], scored["flags"]) == (pytest.approx(taffler), "all_payables_short")
    assert loaded.row("grades", **company)["grade_basis"] == "models"
    assert loaded.row("financials", **company)["current_liabilities"] is None
    ratios = loaded.row("ratios", **company)
    assert [ratios[name] for name in ("current_ratio", "working_capital_ratio", "days_in_payables")] == [None] * 3


@pytest.mark.parametrize(
    ("long_term", "reason"), [(None, None), (150, "missing:current_liabilities")], ids=["undivided", "withheld"]
)
def test_payables_stand_in_only_where_they_are_not_divided(long_term, reason):
    amounts = {"total_assets": 900, "current_assets": 400, "liabilities": 500, "payables": 480, "sales": 990, "ebt": 7}
    panel = pl.DataFrame([{"company_id": "1", "fiscal_year": 2022, "long_term_liabilities": long_term} | amounts])
    assert score(panel, ["taffler_modified"])["reason"].item() == reason


@pytest.mark.slow
@pytest.mark.parametrize("name", ["flows.pdf", "flows.csv"])
def test_rows_added_to_a_cash_flow_statement_break_no_sum(loaded, name):
    filed = loaded.filing(name)
    issues = loaded.mart("quality_issues", company_id=filed["company_id"])
    assert filed["status"] == "loaded" and "sum_mismatch" not in issues["code"]
    lines = loaded.mart("statement_lines", company_id=filed["company_id"], item="investing_cash_flow")
    assert lines["amount", "evidence"].rows() == [(-276_000, "proved")]


def test_a_sheet_in_two_languages_is_read_by_its_statutory_labels():
    [statement] = read_text(
        ";Company ID (IČO): 00000019\n;Income statement for the year ended 31 December 2025\n;in CZK '000\n"
        ";Ref.;Položka;Item;FY 2025\n"
        ";I.;Tržby z prodeje výrobků a služeb;Revenue from products and services;900\n"
        ";A.;Výkonová spotřeba;Cost of sales;500\n"
        ";E.;Úpravy hodnot v provozní oblasti;Value adjustments in operating activities;70\n"
        ";*;Provozní výsledek hospodaření (+/-);Operating profit (loss) (+/-);330\n"
    ).statements
    assert (statement.heading.company_id, statement.heading.unit) == ("00000019", 1000)
    assert judge(statement).match.items[1:3] == ["production_consumption", "operating_value_adjustments"]


@pytest.mark.parametrize("heading", ["Vlastník / osoba", "Společník nebo jednatel", "Owner / person name"])
def test_a_column_may_name_owners_and_other_persons(heading):
    reading = read_text(
        f"IČO společnosti;{heading};IČO vlastníka;Vztah;Podíl\n"
        "00000019;Matka a.s.;00000027;společník;70 %\n00000019;Jan Vzorný;;společník;30 %\n"
    )
    links = pl.read_parquet(io.BytesIO(dict(reading.tables)["links"]))
    assert (reading.status, links["share_pct"].to_list()) == (None, [70, 30])


@pytest.mark.parametrize("label_left", [44, 95, 150])
def test_an_id_in_boxes_may_reach_far_past_its_label(label_left):
    digits = [Word(digit, 48 + 14 * box, 125, 53 + 14 * box, 134) for box, digit in enumerate("00000019")]
    lines = text_lines([Word("IČ", label_left, 111, label_left + 7, 119), *digits], frozenset())
    assert read_title_block(lines, [], 0).company_id == "00000019"
