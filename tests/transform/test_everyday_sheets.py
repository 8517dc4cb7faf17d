"""Sheets as analysts and vendors lay them out."""

from datetime import date

import polars as pl
import pytest

from pipelines.options import reader_options
from pipelines.settings import Settings
from transform.interpret.codes import StatementCode
from transform.interpret.files import read_checked
from transform.interpret.records.codes import RecordCode
from transform.lexicon.heading import read_heading

TITLE = "Vzor s.r.o.", "IČO: 10000011", "v tis. Kč"
ASSETS = {"Aktiva celkem": 740, "Stálá aktiva": 410, "Oběžná aktiva": 330}
LIABILITIES = {"Pasiva celkem": 740, "Vlastní kapitál": 290, "Cizí zdroje": 450}


@pytest.fixture
def read(tmp_path):
    options = reader_options(Settings(), tmp_path, today=date(2026, 12, 1))
    return lambda *lines: read_checked("\n".join([*lines, ""]).encode(), options)


def table(headings, amounts):
    factors = range(11, 12 + headings.count(";"))
    rows = (";".join([label, *(str(amount * factor) for factor in factors)]) for label, amount in amounts.items())
    return f"Položka;{headings}", *rows


def codes(reading):
    return {finding.code for finding in reading.findings}


@pytest.mark.parametrize(
    ("title", "headings", "kept"),
    [
        *(("", f"2024;2025;{last}", 2) for last in ("1-9/2026", "09/2026", "k 30.9.2026", "2026 (9 měsíců)")),
        ("k 30.6.2026", "31.12.2025;30.6.2026", 1),
        ("", "2024;2025;1-9/2025;1-9/2026", 2),
        ("", "2025;3/2026;6/2026", 1),
        ("", "30.6.2024;30.6.2025;31.12.2025", 2),
        ("", "4-12/2024;2025", 2),
        ("", "31.3.2025;31.3.2026", 2),
        ("", "31.12.2023;30.6.2024;30.6.2025", 3),
        ("zkrácené účetní období", "2024;2025;1-6/2026", 3),
        ("za období od 1.1.2026 do 30.6.2026", "31.12.2025;30.6.2026", 2),
    ],
)
def test_the_months_after_the_last_year_end_are_left_out(read, title, headings, kept):
    reading = read(*TITLE, f"Rozvaha {title}", *table(headings, ASSETS | LIABILITIES))
    totals = [statement.lines[0].current for statement in reading.statements if statement.kind == "assets"]
    assert totals == [8140, 8880, 9620][:kept]
    assert (StatementCode.INTERIM in codes(reading)) == (kept <= headings.count(";"))


def test_a_change_in_inventories_stays_in_the_income_statement(read):
    rows = {"Tržby za zboží": 900, "Změna stavu zásob": -4, "Osobní náklady": 260, "Běžná likvidita": 2}
    reading = read(*TITLE, "Výsledovka", *table("2024;2025", rows))
    assert reading.status is None, reading.reason
    assert {statement.kind for statement in reading.statements} == {"income"}


@pytest.mark.parametrize(
    "sides",
    [
        ("Rozvaha - aktiva", "Rozvaha - pasiva"),
        ("Balance sheet: assets", "Balance sheet: liabilities"),
        ["Rozvaha"] * 2,
    ],
)
def test_a_column_of_statements_may_name_the_side_of_the_balance_sheet(read, sides):
    parts = zip(sides, (ASSETS, LIABILITIES), strict=True)
    rows = {f"{side};{label}": amount for side, part in parts for label, amount in part.items()}
    header, *lines = table("2024;2025", rows)
    reading = read(*TITLE, f"Výkaz;{header}", *lines)
    assert reading.status is None, reading.reason
    assert {(each.kind, len(each.lines)) for each in reading.statements} == {("assets", 3), ("liabilities", 3)}


@pytest.mark.parametrize("heading", ["Prepojená osoba", "Spřízněná osoba", "Connected person"])
def test_an_officer_with_no_id_goes_by_the_name_beside_it(read, heading):
    reading = read(f"IČO firmy;{heading};IČO osoby;Funkce", "19;Jan Vzor;-;jednatel", "27;Jan Vzor;-;jednatel")
    assert reading.status is None, reading.reason
    links = pl.read_parquet(dict(reading.tables)["links"])
    assert links["child_id"].to_list() == ["00000019", "00000027"] and links["parent_id"].n_unique() == 1


@pytest.mark.parametrize(("name", "needs_review"), [("Jan Vzor", True), ("-", False)])
def test_a_dropped_link_beside_unused_text_needs_review(read, name, needs_review):
    reading = read("IČO firmy;Kdo;IČO osoby;Funkce", f"19;{name};-;jednatel", "27;Vzor;35;společník")
    assert (RecordCode.UNUSED_OWNER_NAMES in codes(reading)) == (reading.status == "needs_review") == needs_review


@pytest.mark.parametrize(
    ("texts", "company_id"),
    [
        (["Rozvaha", "Audit Morava s.r.o.", "IČO: 10000011"], "10000011"),
        (["Rozvaha", "Vzor s.r.o.", "Audit Morava s.r.o.", "IČO: 10000011"], None),
        (["Rozvaha", "Auditor: Audit Morava s.r.o.", "IČO: 10000011"], None),
        (["Rozvaha", "Audit Morava s.r.o.", "IČO: 10000011", "oprávnění č. 12"], None),
        (["Audit Morava s.r.o.", "IČO: 10000011"], None),
    ],
)
def test_an_audit_firms_own_statement_keeps_its_id(texts, company_id):
    assert read_heading(texts).company_id == company_id


@pytest.mark.parametrize(("footnote", "unit"), [("Údaje jsou v tis. Kč", 1000), ("", 1)])
def test_a_named_currency_leaves_the_scale_to_a_footnote(read, footnote, unit):
    reading = read("Rozvaha", *TITLE[:2], "Měna: CZK", *table("2023;2024", ASSETS), footnote)
    assert {(statement.heading.unit, statement.heading.currency) for statement in reading.statements} == {(unit, "CZK")}
    [(_, rows)] = read("Měna:;CZK", "IČO;rok;Aktiva celkem", "10000011;2024;740", footnote).tables
    assert pl.read_parquet(rows).select(pl.col("unit").fill_null(1), "currency").row(0) == (unit, "CZK")


@pytest.mark.parametrize("no_id", ["n/a", "#REF!", "neuvedeno"])
def test_a_code_in_a_statements_column_of_ids_is_no_company(read, no_id):
    rows = [f"{company};{label};{amount};5" for company in ("10000011", no_id) for label, amount in ASSETS.items()]
    reading = read("IČO;Položka;2023;2024", *rows)
    assert {statement.heading.company_id for statement in reading.statements} == {"10000011"}
    named = [finding.place.row for finding in reading.findings if finding.code == StatementCode.NO_USABLE_ID]
    assert named == [2 + len(ASSETS)]


@pytest.mark.parametrize("unit", ["1.000E+03", "n/a", "#REF!"])
def test_an_odd_unit_costs_no_row(read, unit):
    units = ["1000", *[unit] * len(ASSETS)]
    reading = read(
        "Položka;Jednotka;2024",
        *(f"{label};{u};{amount}" for (label, amount), u in zip(ASSETS.items(), units, strict=False)),
    )
    assert [line.current for line in reading.statements[0].lines] == list(ASSETS.values())
