"""A few rows under everyday names: which item each is, where the sums have to tell."""

import numpy as np
import pytest

from tests.transform.test_interpreter import TITLE, read_text
from transform.mapping.identities import PRINTED, harmonised
from transform.prove.statement_check import judge


def figures(rows, title=TITLE):
    """The canonical items of a table's one statement, and the file's status."""
    reading = read_text("\n".join([*title, "Položka;2024", *rows, ""]))
    [check] = map(judge, reading.statements)
    values = check.checked.values[:1]
    items = harmonised(check.match.form, values, np.full(values.shape, PRINTED))
    return {item: amounts.item() for item, amounts in items.items()}, reading.status


@pytest.mark.parametrize("total", ["Cizí zdroje;600", "Rezervy;0"])
@pytest.mark.parametrize(("long", "short"), [(100, 250), (200, 400)], ids=["beside", "within"])
def test_the_sums_tell_whether_liabilities_include_the_bank_loans(total, long, short):
    rows = ["Pasiva celkem;1000", "Vlastní kapitál;400", total, f"Dlouhodobé závazky;{long}"]
    rows += ["Dlouhodobé bankovní úvěry;100", f"Krátkodobé závazky;{short}", "Krátkodobé bankovní úvěry;150"]
    items, status = figures(rows)
    assert (items["long_term_liabilities"], items["current_liabilities"], status) == (200, 400, None)


def test_a_few_rows_of_the_slovak_form_keep_their_meaning():
    rows = ["Spolu vlastné imanie a záväzky;1000", "Vlastné imanie;400", "Záväzky;600", "Dlhodobé záväzky;100"]
    rows += ["Dlhodobé bankové úvery;100", "Krátkodobé záväzky;230", "Krátkodobé rezervy;20", "Bežné bankové úvery;150"]
    items, status = figures(rows, ["IČO: 10000011", "Súvaha k 31.12.2024 v EUR"])
    assert (items["provisions"], items["current_liabilities"], status) == (20, 380, None)


@pytest.mark.parametrize("label", ["Loan receivables", "Other receivables due"])
def test_a_row_is_not_taken_for_a_lookalike_because_that_closes_a_sum(label):
    rows = ["Inventories;240", "Trade receivables;580", f"{label};53", "Cash;230", "Total current assets;1103"]
    items, status = figures(rows)
    assert (53 in items.values(), status) == (False, "needs_review")


@pytest.mark.parametrize("label", ["Marže v %", "Výstav (hl)", "Čistý dluh / EBITDA", "Current ratio"])
def test_a_row_in_another_unit_is_no_amount_of_the_statement(label):
    reading = read_text("\n".join([*TITLE, "Položka;2024", "Tržby;900", "Čistý zisk;42", f"{label};47", ""]))
    assert ([line.current for line in reading.statements[0].lines], reading.status) == ([900, 42, None], None)


@pytest.mark.parametrize(("retained", "item"), [(550, "prior_years_result"), (630, "retained_earnings")])
def test_the_sums_tell_whether_retained_earnings_include_the_years_result(retained, item):
    rows = ["Share capital;200", "Reserve fund;40", f"Retained earnings;{retained}", "Profit for the current year;80"]
    reading = read_text("\n".join([*TITLE, "Liabilities;2024", *rows, "Total equity;870", ""]))
    assert judge(reading.statements[0]).match.items[2] == item


IN_LEDGER_SIGNS = ["Net sales;4900-", "Personnel expenses;4700", "Interest expense;10", "Profit before tax;190-"]


def test_credits_as_negatives_are_turned_beside_a_balance_sheet():
    sides = ["Total assets;3000", "Total equity;1500-", "Total liabilities;1500-", "Total equity and liabilities;3000-"]
    reading = read_text("\n".join([*TITLE, "Item;2024", *sides, *IN_LEDGER_SIGNS, ""]))
    amounts = [[line.current for line in statement.lines] for statement in reading.statements]
    assert (amounts, reading.status) == ([[3000], [1500, 1500, 3000], [4900, 4700, 10, 190]], None)
    assert "signs were turned" in reading.warnings[0]


def test_negative_sales_with_no_balance_sheet_are_withheld():
    reading = read_text("\n".join([*TITLE, "Item;2024", *IN_LEDGER_SIGNS, ""]))
    assert (reading.statements[0].withheld, reading.status) == (("current",), "needs_review")


def test_a_change_in_inventories_is_read_where_a_sum_shows_its_sign():
    rows = ["Sales of goods;9000", "Materials and services;5000", "Change in inventories;-437", "Staff costs;3000"]
    items, status = figures([*rows, "Operating profit;1437"])
    assert (items["inventory_change"], status) == (-437, None)


def test_a_change_in_inventories_that_no_sum_shows_is_left_out_with_a_warning():
    reading = read_text("\n".join([*TITLE, "Výsledovka;2024", "Tržby;9000", "Změna stavu zásob;437", "Odpisy;30", ""]))
    assert ([line.current for line in reading.statements[0].lines], reading.status) == ([9000, None, 30], None)
    assert "no sum shows whether it counts as a cost" in reading.warnings[0]


def test_a_label_in_two_languages_is_the_item_that_both_name():
    items, status = figures(["Tržby / Sales;900", "Čistý zisk / Net profit;42", "Odpisy / Depreciation;30"])
    assert (items["sales"], items["net_income"], items["depreciation"], status) == (900, 42, 30, None)


def test_a_slovak_income_statement_may_shorten_some_rows():
    rows = ["Tržby z predaja vlastných výrobkov a služieb;9000", "Služby;5000", "Osobné náklady;3000", "Odpisy;400"]
    rows += ["Výsledok hospodárenia z hospodárskej činnosti;600", "Kurzové zisky;30", "Nákladové úroky;50"]
    rows += ["Výsledok hospodárenia pred zdanením;580", "Daň z príjmov;120", "Výsledok hospodárenia po zdanení;460"]
    items, status = figures(rows, ["IČO: 10000011", "Výkaz ziskov a strát za rok 2024 v EUR"])
    assert ([items[item] for item in ("depreciation", "ebt", "net_income")], status) == ([400, 580, 460], None)


def test_a_numbered_section_may_head_the_years():
    rows = ["2.;Finanční údaje;2022;2023;2024", "2.1;Tržby;700;800;900", "2.2;Zásoby;40;41;42"]
    reading = read_text("\n".join([*TITLE[:2], TITLE[3], *rows, ""]))
    read = [(each.kind, each.heading.year, line.current) for each in reading.statements for line in each.lines]
    assert (read[2:4], len(read), reading.status) == ([("income", 2024, 900), ("assets", 2022, 40)], 6, None)
