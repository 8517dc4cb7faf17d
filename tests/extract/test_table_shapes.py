"""Each way of keeping figures in a sheet, alone and in random company, from file to marts."""

from datetime import date

import pytest

from tests.support.few_marts import only_marts
from tests.support.generators.table_files import case, outcomes
from tests.support.generators.table_shapes import Shape
from tests.support.tables import as_xlsx

SHAPES = {
    "an analysis below": Shape(has_analysis=True),
    "gross and net under each year": Shape(beside="gross"),
    "a plan beside the actuals": Shape(beside="plan"),
    "side by side": Shape(arrangement="beside"),
    "a cover sheet": Shape(unit_at="cover", arrangement="sheets"),
    "key figures in english": Shape("key_figures", 1, unit="CZK '000"),
    "key figures in slovak": Shape("key_figures", 2, unit="in EUR"),
    "years down the side": Shape("sideways"),
    "euros in the headings": Shape("panel", unit="tis. EUR", unit_at="heading"),
    "a second header": Shape("panel", has_second_header=True),
    "totals and ids with decimals": Shape("panel", has_total_row=True, has_float_ids=True),
    "merged ids": Shape("panel", has_merged_ids=True),
    **{f"the unit in the {place}": Shape("panel", unit_at=place) for place in ("row", "footnote", "sheet")},
    **{f"the year {place}": Shape("wide", wide=place) for place in ("after", "before", "above", "below", "sheets")},
    **{f"years as {years}": Shape(years=years) for years in ("FY{1}", "{0}A", "12/{0}", "31.12.{1}", "{0} (audit)")},
}
# Few seeds that mix many traits and formats. `play` tries any number of others.
SEEDS = [2003, 2004, 2012, 2016, 2019, 2020, 2022, 2027, 2030, 2032, 2034, 2035, 2041, 2044, 2047, 2050, 2051, 2055]
TITLE = "Vzor s.r.o., IČO {}\nRozvaha k 31.12.2023 (v tis. Kč)\n"
FILES = {
    "numbered.csv": TITLE.format(10000011) + "Označení;AKTIVA;Běžné období;;;Minulé období\n"
    ";;Brutto 1;Korekce 2;Netto 3;Netto 4\n;AKTIVA CELKEM;80;17;63;59\nB.;Stálá aktiva;80;17;63;59\n",
    "previous.csv": TITLE.format(10000012) + "Item;Previous year;Current year\nTotal assets;59;63\nEquity;2020;2021\n",
    "one_unit.csv": "IČO;Rok;Aktiva celkem (tis. Kč);Vlastní kapitál;Cizí zdroje\n10000013;2023;63;20;43\n",
    "download.csv": "IČO;Stát;Období;Datum;Aktiva celkem\n10000014;Česká republika;2023;15.3.2025;63000\n",
    "interest.csv": "ico,rok,unit,total_assets,wages,interest_expense,income_tax\n10000015,2023,1000,63,9,-2,1\n",
    "whole_side.csv": "ico,rok,unit,total_assets,equity,Liabilities\n10000016,2023,1000,63,20,63\n",
    "nace.csv": "IČO;Název;CZ-NACE\n10000017;A s.r.o.;1110\n10000018;B s.r.o.;1.11\n10000019;C s.r.o.;2100\n",
    "events.csv": "IČO;Událost;Datum\n10000013;konkurz;5.3.2024\n10000015;Vstup do likvidace;5.3.2024\n",
    "rival.xlsx": as_xlsx(
        [["Vzor s.r.o., IČO 10000020"], ["Rozvaha (v tis. Kč)"], ["Položka", 2023], ["Aktiva celkem", 63]],
        [["Jiná a.s."], ["Rozvaha (v tis. Kč)"], ["Položka", 2024], ["Aktiva celkem", 904]],
    ),
    "unheaded.csv": TITLE.format(10000021) + "Položka;2023;\nAktiva celkem;63;71\nVlastní kapitál;20;12\n",
    "rows_of_facts.csv": "Vzor s.r.o., IČO 10000023\nRok;2023;2022\nObdobí od;1.1.2023;1.1.2022\n"
    "Období do;31.12.2023;31.12.2022\nMěna;CZK;CZK\nJednotky;tisíce;tisíce\nAktiva celkem;63;59\nZásoby;4;3\n",
    "boxed.csv": ";Rozvaha (v tis. Kč);\n;IČ;\n;1 0 0 0 0 0 2 4;\nPoložka;2023;2022\n"
    "Aktiva;;\nZásoby;4;3\nAktiva celkem;63;59\n",
    "shortened.csv": "v tis. Kč\nČ.;Podnik;IČ;Rok;Aktiva;Krátk. závazky;Hospodářský výsledek po zdanění\n"
    "1;A;10000025;2023;63;9;2\n;Průměr;;;63;9;2\n",
    "1250.csv": "IČO;Rok;unit;Aktiva;Tržby za služby a zboží;Peněžní prostředky\n10000026;2023;1000;63;90;4\n".encode(
        "cp1250"
    ),
    "after_tax.csv": "IČO;Rok;unit;Aktiva;Výsledek hospodaření po zdanění\n10000027;2023;1000;63;2\n",
    "plan_rows.csv": "IČO;Rok;unit;Typ;total_assets;total_liabilities\n10000028;2023;1000;skutečnost;63;40\n"
    "10000028;2024;1000;plán;99;50\n",
    "by_function.csv": TITLE.format(10000029) + "Item;2023;2022\nNumber of months;12;12\nAudit;yes;no\n"
    "Total assets;63;59\nNet sales;90;80\nCost of sales;(70);(65)\nInterest expense;(2);(1)\n",
    "march.csv": "Vzor s.r.o., IČO 10000030\nFor the year ended 31 March\nCZK '000;FY22;FY23\nTotal assets;59;63\n",
    "zeros.csv": TITLE.format(10000031) + "Položka;2023;2022\nAktiva celkem;63;59\nTržby;0;7\n",
    "idle.csv": TITLE.format(10000098) + "Položka;2023;2022\nAktiva celkem;63;59\nTržby;0;0\n",
    "sides.csv": TITLE.format(10000032) + ";Aktiva;31. 12. 2023;;Pasiva;31. 12. 2023\n"
    ";AKTIVA CELKEM;63;;PASIVA CELKEM;63\nB.;Stálá aktiva;63;A.;Vlastní kapitál;63\n\nSestaveno za rok 2023\n",
    "scale.csv": "IČO;Rok;Měna;Řád;Aktiva celkem\n10000033;2023;CZK;tisíce;63\n",
    "blocks.csv": "Stav k 30. 6. 2025, v tis. Kč\nIČO;Ukazatel;2022;2023\n"
    "10000034;Aktiva celkem;59;63\n;Vlastní kapitál;19;20\n"
    "10000035;Aktiva celkem;58;63\n;Vlastní kapitál;29;30\n",
    "like_years.csv": "Vzor s.r.o. (IČO): 10000036\nv tis. Kč\n;Položka;2023;2022\n;Aktiva celkem;63;59\n"
    ";Pasiva celkem;63;59\nB.+C.;Cizí zdroje;2021;2016\nC.;Závazky;2021;2016\n",
    "unbalanced.csv": "ico,rok,total_assets,equity,liabilities,accrued_liabilities\n10000022,2023,630,200,100,5\n",
}


@pytest.fixture(scope="module")
def loaded(module_site, module_quick):
    cases = {seed: case(seed) for seed in SEEDS}
    cases |= {name: case(number, shape, "xlsx") for number, (name, shape) in enumerate(SHAPES.items(), start=1)}
    for name, content in [*(own[:2] for own in cases.values()), *FILES.items()]:
        module_site.put(name, content)
    with only_marts("filings", "financials", "sources", "quality_issues", "companies", "company_risk"):
        module_site.run_here()
    found = outcomes({name: layout for name, _, layout in cases.values()}, module_site.data)
    module_site.outcomes = {key: found[name] for key, (name, _, _) in cases.items()}
    return module_site


@pytest.mark.parametrize("name", [*SHAPES, *SEEDS])
def test_every_figure_is_read(loaded, name):
    assert loaded.outcomes[name] == "right"


@pytest.mark.parametrize(
    ("company", "expected"),
    [
        (11, {"fixed_assets": 63_000}),
        (12, {"equity": 2_021_000}),
        (13, {"equity": 20_000}),
        (14, {"fiscal_year": 2023, "country": "CZ"}),
        (15, {"interest_expense": 2000, "wages": 9000, "income_tax": 1000}),
        (16, {"liabilities": None}),
        (20, {"fiscal_year": 2023}),
        (23, {"fiscal_year": 2023, "inventory": 4000}),
        (24, {"inventory": 4000}),
        (25, {"current_liabilities": 9000, "net_income": 2000}),
        (26, {"sales": 90_000, "cash": 4000}),
        (27, {"net_income": 2000}),
        (33, {"currency": "CZK"}),
        (35, {"equity": 30_000, "period_end": date(2023, 12, 31)}),
        (36, {"payables": 2_021_000}),
        (32, {"equity": 63_000}),
        (30, {"period_end": date(2023, 3, 31)}),
        (28, {"fiscal_year": 2023, "liabilities": 40_000}),
        (29, {"cost_of_sales": 70_000, "interest_expense": 2000}),
    ],
)
def test_the_latest_year(loaded, company, expected):
    row = loaded.mart("financials", company_id=f"100000{company}").sort("period_end").row(-1, named=True)
    assert {name: row[name] for name in ("total_assets", *expected)} == {"total_assets": 63_000, **expected}


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("whole_side.csv", "row 2: liabilities equal total assets"),
        ("zeros.csv", "the income statement for 2023 is all zeros and is used"),
        ("idle.csv", "the income statement for 2022 is all zeros, so it is not used"),
        ("rival.xlsx", "sheet 'Sheet2', row 4: the figures of Jiná a.s. give no IČO"),
        ("unheaded.csv", "row 4, column C: the amount is not used, as its column has no heading"),
    ],
)
def test_what_is_not_used_is_named(loaded, name, cause):
    assert cause in loaded.filing(name)["reason"] and loaded.filing(name)["reason"].endswith("See bonita inspect")


@pytest.mark.parametrize("name", ["rows_of_facts.csv", "boxed.csv", "shortened.csv", "1250.csv"])
def test_headings_and_averages_ask_for_no_review(loaded, name):
    assert loaded.filing(name)["status"] == "loaded"


def test_codes_and_events_as_people_write_them(loaded):
    assert [loaded.row("companies", company_id=f"100000{n}")["nace_section"] for n in (17, 18, 19)] == ["A", "A", None]
    assert [loaded.row("company_risk", company_id=f"100000{n}")["risk_grade"] for n in (13, 15)] == ["F", "D"]


def test_a_panel_is_checked_whatever_else_is_in_the_inbox(loaded):
    assert "balance_mismatch" in loaded.mart("quality_issues", company_id="10000022")["code"]


@only_marts("filings", "company_risk")
def test_the_messages_lead_from_unknown_headings_to_a_grade(site, quick):
    path = site.put(
        "a.xlsx", as_xlsx([["IČO", "Rok", "Majetek firmy", "Vlastní kapitál", "Body"], [19, 2024, 90, 45, 7]])
    )
    seen = site.cli("inspect", path).stdout
    assert not site.data.exists() and "Columns: company_id, country, period_end, equity" in seen
    assert (
        "row 2, column C: the heading 'Majetek firmy' is not understood" in seen
        and '"Majetek firmy" = "total_assets"' in seen
    )
    site.run_here()
    assert site.filing("a.xlsx")["status"] == "needs_review"
    assert site.run_here(headings={"Majetek firmy": "total_assets", "Body": "ignore"}).statuses == {"loaded": 1}
    assert site.row("company_risk")["risk_grade"] == "B"


def test_inspect_shows_the_columns_and_the_sums(site):
    seen = site.cli("inspect", site.put("a.csv", FILES["numbered.csv"])).stdout
    assert "current is column E (Běžné období Netto 3)" in seen and "Sums that hold: total_assets" in seen
    assert "Period: 2023-12-31; unit: thousands of CZK" in seen
