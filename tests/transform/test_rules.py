"""The rules for the figures: nothing is guessed, zero is not unknown, eras compare, and the best filing wins."""

from dataclasses import replace
from datetime import date

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from examples.inventing import as_tax_xml, form_names, invented_id, random_filing
from examples.printing import Style, print_filing
from tests.support.few_marts import only_marts
from tests.support.filings import NEW, OLD, filing, more_cash, with_amount

END = date(2022, 12, 31)
KEY_FIGURES = "AKTIVA CELKEM;1000\nOběžná aktiva;400\nZásoby;100\nVlastní kapitál;300"


@pytest.fixture(scope="module")
def loaded(module_site):
    put = module_site.put
    put("no_unit.pdf", print_filing(filing(1), Style(unit=None)))
    put("no_company.pdf", print_filing(replace(filing(2), company_id="")))
    put(f"{invented_id(4)}/wrong_folder.pdf", print_filing(filing(3)))
    put(f"{invented_id(5)}_named.xml", as_tax_xml(filing(5), "UcetniZaverka"))
    put("20230630_dated.xml", as_tax_xml(filing(5, current=more_cash(1)), "UcetniZaverka"))
    put("by_manifest.pdf", print_filing(replace(filing(6, current=more_cash(2)), company_id=""), Style(unit=None)))
    put("old.pdf", print_filing(filing(10, current=OLD, prior=OLD, names=form_names(2015))))
    put("new.pdf", print_filing(filing(11, prior=NEW)))
    put("own_2021.xml", as_tax_xml(filing(12, 2021)))
    put("own_2022.xml", as_tax_xml(filing(12, prior=more_cash(7))))
    put("original.xml", as_tax_xml(filing(13)))
    put("additional.xml", as_tax_xml(filing(13, current=more_cash(8)), kind="D"))
    put("filed_first.pdf", print_filing(filing(14, current=more_cash(50))))
    put("filed_later.pdf", print_filing(filing(14)))
    put("rival_a.pdf", print_filing(filing(15)))
    put("rival_b.pdf", print_filing(filing(15, current=more_cash(40))))
    own = filing(16)
    put("company.pdf", print_filing(replace(own, statements={k: own.statements[k] for k in ("assets", "liabilities")})))
    put("group.pdf", print_filing(filing(16, current=more_cash(900)), Style(title_prefix="KONSOLIDOVANÁ ")))
    put("misprint.pdf", print_filing(with_amount(filing(17), "inventory", 250)))
    put("small.pdf", print_filing(filing(18, extent="small"), Style(zeros="omitted")))
    short = replace(filing(19, prior=NEW), period_start=date(2022, 7, 1))
    put("short.xml", as_tax_xml(short))
    put("bank.xml", as_tax_xml(filing(20)).replace(b'uv_vyhl="500"', b'uv_vyhl="501"'))
    put("unitless.xml", as_tax_xml(filing(21)).replace(b'uz_rad="T"', b""))
    put("dppdp8.xml", as_tax_xml(filing(22, 2019), "DPPDP8").replace(b'uz_rad="T"', b'uz_rad="M"'))
    garbled = random_filing(23, END)
    garbled.statements["assets"] = [
        row._replace(current=row.current + 7 * i) for i, row in enumerate(garbled.statements["assets"])
    ]
    put("garbled.pdf", print_filing(garbled))
    insurer = filing(24)
    insurer.statements["liabilities"][5:7] = [
        row._replace(label=label)
        for row, label in zip(
            insurer.statements["liabilities"][5:7],
            ("Technické rezervy", "Závazky z operací přímého pojištění"),
            strict=True,
        )
    ]
    put("insurer.pdf", print_filing(insurer))
    put(
        "lists/manifest.csv",
        f"file,company_id,unit,filed_on\n../by_manifest.pdf,{invented_id(6)},1000,\n"
        f"../filed_first.pdf,{invented_id(14)},,2023-05-01\n..\\filed_later.pdf,{invented_id(14)},,2023-09-01\n",
    )
    for number, rows in ((25, "AKTIVA CELKEM;1000\nStálá aktiva;600\nOběžná aktiva;400"), (26, KEY_FIGURES)):
        put(f"typed{number}.csv", f"Rozvaha k 31.12.2022 v tis. Kč, IČO {invented_id(number)}\nText;2022\n{rows}")
    vendor = (f"{invented_id(number)},2022,1000,470\n" for number in (17, 25, 26))
    put("vendor.csv", "company_id,fiscal_year,unit,current_assets\n" + "".join(vendor))
    put("failed.xml", as_tax_xml(filing(27)))
    put("sales.csv", f"company_id,period_end,unit,sales\n{invented_id(27)},2023-12-31,1000,900\n")
    put("events.csv", f"company_id,event,date\n{invented_id(27)},dismissed_for_lack_of_assets,2023-03-01\n")
    module_site.run_here()
    return module_site


def figures(site, number, year=2022):
    return site.row("financials", company_id=invented_id(number), fiscal_year=year)


@pytest.mark.parametrize(
    ("name", "status", "cause"),
    [
        ("no_unit.pdf", "needs_review", "no unit"),
        ("unitless.xml", "needs_review", "no unit"),
        ("no_company.pdf", "needs_review", "no company"),
        ("20230630_dated.xml", "needs_review", "no company"),
        ("wrong_folder.pdf", "needs_review", f"its path says {invented_id(4)}"),
        ("bank.xml", "unsupported", "bank form"),
        ("insurer.pdf", "unsupported", "insurer form"),
    ],
)
def test_nothing_is_guessed(loaded, name, status, cause):
    row = loaded.filing(name)
    assert (row["status"], cause in row["reason"]) == (status, True)
    assert row["file"] not in loaded.mart("sources")["file"]


def test_company_and_unit_come_from_the_file_name_or_a_manifest(loaded):
    assert (figures(loaded, 5)["cash"], figures(loaded, 6)["cash"]) == (90_000, 92_000)


def test_a_return_in_millions(loaded):
    assert figures(loaded, 22, 2019)["cash"] == 90_000_000
    assert loaded.row("companies", company_id=invented_id(22))["nace_division"] == "62"


def test_measures_of_the_new_form(loaded):
    row = figures(loaded, 11)
    expected = {
        "current_assets": 120 + 30 + 210 + 90,
        "current_liabilities": 70 + 180,
        "liabilities": 20 + 150 + 70 + 180,
        "sales": 1600,
        "output": 1600 + 30 + 12,
        "revenues": 1625,
        "ebit": 1625 + 42 - 750 - 640 - 60 - 15,
        "cash_flow": 202 - 14 - 35 + 60,
        "cash_operating_costs": 750 - 42 + 640 + 15,
        "retained_earnings": 974 - 420 - 100,
    }
    assert {name: row[name] / 1000 for name in expected} == expected


def test_the_old_and_the_new_form_give_the_same_scores(loaded):
    old, new = (
        loaded.mart("scores", company_id=invented_id(n), fiscal_year=2022).drop("company_id", "company_key")
        for n in (10, 11)
    )
    assert_frame_equal(old, new)
    assert new["score"].count() >= 30


def test_own_filing_beats_the_comparative_and_the_difference_is_listed(loaded):
    assert figures(loaded, 12, 2021)["cash"] == 90_000
    row = loaded.row("restatements", company_id=invented_id(12), item="cash")
    assert (row["amount"], row["other_amount"], row["other_role"]) == (90_000, 97_000, "comparative")


def test_an_all_zero_comparative_is_no_period(loaded):
    assert loaded.mart("financials", company_id=invented_id(12))["fiscal_year"].to_list() == [2021, 2022]


def test_a_correction_beats_the_original(loaded):
    assert (figures(loaded, 13)["cash"], figures(loaded, 14)["cash"]) == (98_000, 90_000)


def test_rivals_that_nothing_ranks_lose_the_figures_they_differ_on(loaded):
    assert (figures(loaded, 15)["cash"], figures(loaded, 15)["inventory"]) == (None, 150_000)
    assert loaded.row("quality_issues", company_id=invented_id(15), item="cash")["code"] == "conflict"


def test_a_row_yields_to_a_misprinted_or_typed_statement_but_not_to_figures_with_no_sum(loaded):
    assert [figures(loaded, number)["current_assets"] / 1000 for number in (17, 25, 26)] == [450, 400, 470]
    listed = loaded.mart("sources").filter(pl.col("file").str.ends_with("vendor.csv"))
    assert listed["company_id"].to_list() == [invented_id(26)]


def test_a_thin_row_ends_no_failure(loaded):
    risk = loaded.row("company_risk", company_id=invented_id(27))
    assert (risk["period_end"], risk["risk_grade"]) == (END, "F")


def test_group_and_company_accounts_never_mix(loaded):
    row = figures(loaded, 16)
    assert (row["cash"], row["sales"], row["is_consolidated"]) == (90_000, None, False)


def test_a_misprint_is_loaded_as_printed_and_reported(loaded):
    assert (loaded.filing("misprint.pdf")["status"], figures(loaded, 17)["inventory"]) == ("loaded", 250_000)
    issue = loaded.row("quality_issues", company_id=invented_id(17), item="inventory")
    assert (issue["found"], issue["expected"], issue["page"]) == (250_000, 150_000, 1)


def test_a_statement_whose_sums_mostly_fail_is_withheld(loaded):
    assert (loaded.filing("garbled.pdf")["status"], figures(loaded, 23)["total_assets"]) == ("needs_review", None)


def test_an_omitted_row_is_zero_only_if_the_form_has_it(loaded):
    row = figures(loaded, 18)
    assert (row["long_term_investments"], row["buildings"], row["depreciation"]) == (0, None, 60_000)


def test_a_short_period_is_annualised_and_follows_its_comparative(loaded):
    periods = loaded.mart("ratios", company_id=invented_id(19))
    assert periods["period_end"].to_list() == [date(2022, 6, 30), END]
    assert periods["asset_turnover"][1] == pytest.approx(2 * 1600 / 974)
    assert "annualised" in loaded.row("scores", company_id=invented_id(19), period_end=END, model="in05")["flags"]


def test_no_mart_holds_nan_or_infinity(loaded):
    for folder in (loaded.data / "marts").glob("[a-z]*"):
        numbers = loaded.mart(folder.name).select(pl.col(pl.Float64))
        assert all(column.is_finite().all() for column in numbers), folder.name


@only_marts("financials", "quality_issues", is_scored=False)
def test_published_statements_of_a_builder(site, shared):
    site.put("bak.csv", (shared / "published/bak_statements.csv").read_bytes())
    site.put("manifest.csv", "file,company_id,unit\nbak.csv,19,1000\n")
    site.run_here()
    assert site.mart("financials")["fiscal_year"].to_list() == list(range(2008, 2014))
    row = site.row("financials", company_id="00000019", fiscal_year=2011)
    expected = {
        "current_liabilities": 831059 + 136143,
        "long_term_liabilities": 79951 + 105140,
        "working_capital": 1163384 - 967202,
        "receivables": 9611 + 917236,
        "liquid_assets": 137267,
        "retained_earnings": 57000 + 199930 - 63013,
        "sales": 1946583,
        "output": 2029127,
        "revenues": 1946583 + 14118 + 44992 + 2187 + 469 + 3020 + 7589,
        "ebit": 21094 + 7216,
        "net_income": 12013,
        "cash_flow": 12013 + 46892,
    }
    assert {name: row[name] / 1000 for name in expected} == expected
    issues = site.mart("quality_issues").select("fiscal_year", "item", (pl.col("found") - pl.col("expected")) / 1000)
    assert set(issues.rows()) == {
        (2011, "fixed_assets", -90000),
        (2011, "liabilities", -24596),
        (2011, "current_year_result", -75026),
        (2012, "current_year_result", 558),
        (2013, "current_year_result", -24304),
    }
