"""A figure is published because it is proved, and `loaded` means that nothing was lost."""

import re
from dataclasses import replace
from datetime import date

import polars as pl
import pytest

from benchmarks import sabotage
from examples.inventing import invented_id
from tests.support.filings import NEW, OLD, RUINED, filing, more_cash, with_amount
from tests.support.generators.designs import Design
from tests.support.generators.imposing import as_pdf
from tests.support.generators.typesetting import Typesetter
from tests.support.prints import read_pdf

PLAIN = Design(has_gross=False, zeros="omitted", row_numbers="none")
END = date(2022, 12, 31)


def accounts(number, year=2022, current=NEW, prior=RUINED | {"cash_in_bank": 70}):
    return filing(number, year, current, prior, extent="small")


def pdf(*filings, design=PLAIN, change=lambda text, page: text):
    """`change` gives what is printed in place of a text."""
    setter = Typesetter(design)
    for own in filings:
        setter.accounts(own, accounts(0, current=more_cash(300) | {"wages": 1}) if design.extra else own)
    pages = [
        [text._replace(text=change(text.text, number)) for text in page] for number, page in enumerate(setter.pages, 1)
    ]
    return as_pdf(pages, design.font)


def mapped(original, kinds, change):
    rows = {
        kind: [*filter(None, map(change, own))] if kind in kinds else own for kind, own in original.statements.items()
    }
    return replace(original, statements=rows)


def only(original, *kinds):
    return replace(original, statements={kind: original.statements[kind] for kind in kinds})


def swap_years(row):
    return row._replace(current=row.prior, prior=row.current)


def in_crowns(row):
    return row._replace(current=1000 * row.current, prior=1000 * row.prior)


EVERY = ("assets", "liabilities", "income")
SWAPPED_HEADINGS = {"Běžné účetní": "Minulé účetní", "Minulé účetní": "Běžné účetní"}


def files():
    return {
        "whole": pdf(accounts(1)),
        "misprint": pdf(with_amount(accounts(2), "fixed_assets", 551)),
        "lost_row": pdf(mapped(accounts(3), ["assets"], lambda row: row.item != "inventory" and row)),
        "lost_cell": pdf(with_amount(accounts(4), "inventory", 0), design=replace(PLAIN, zeros="")),
        "lost_signs": pdf(
            accounts(5, current=RUINED, prior=NEW), change=lambda text, _: re.sub(r"^-(?=\d{3})", "", text)
        ),
        "one_side": pdf(only(accounts(6), "assets", "income")),
        "left": pdf(only(accounts(7), "assets")),
        "right": pdf(only(accounts(7), "liabilities", "income")),
        "no_headings": pdf(only(accounts(8), "income"), change=lambda text, _: "" if text[-6:] == "účetní" else text),
        "some_headings": pdf(
            accounts(9), change=lambda text, page: "" if page == 3 and text in SWAPPED_HEADINGS else text
        ),
        "unreadable_income": pdf(
            accounts(10), change=lambda text, page: text[::-1] if page == 3 and "ýsledek" in text else text
        ),
        "zeroed": pdf(mapped(accounts(11), ["income"], lambda row: row._replace(current=0))),
        "rivals": pdf(accounts(12), accounts(12, current=more_cash(50))),
        "subsidiary": pdf(accounts(13), replace(accounts(13, current=RUINED), name="Dcera a.s.", company_id="")),
        "units_2021": pdf(accounts(14, 2021, RUINED | {"cash_in_bank": 70}, more_cash(1))),
        "units_2022": pdf(mapped(accounts(14), EVERY, in_crowns)),
        "years_2021": pdf(accounts(15, 2021, more_cash(500), more_cash(1))),
        "years_2022": pdf(mapped(accounts(15, prior=more_cash(500)), EVERY, swap_years)),
        "contradicted": pdf(
            accounts(16), change=lambda text, page: SWAPPED_HEADINGS.get(text, text) if page == 3 else text
        ),
        "overruled": pdf(
            accounts(17),
            design=replace(PLAIN, has_gross=True),
            change=lambda text, page: SWAPPED_HEADINGS.get(text, text) if page == 3 else text,
        ),
        "strange_row": pdf(
            mapped(
                accounts(18), ["assets"], lambda r: r._replace(mark="", label="Cosi") if r.item == "inventory" else r
            )
        ),
        "strange_column": pdf(
            accounts(19), design=replace(PLAIN, extra="plan"), change=lambda text, _: text.replace("Plán", "")
        ),
        "in_no_sum": pdf(with_amount(accounts(21), "net_turnover", 1625)),
        "settled_2021": pdf(accounts(22, 2021, RUINED | {"cash_in_bank": 70}, more_cash(1))),
        "settled_2022": pdf(mapped(accounts(22), EVERY, in_crowns)),
        "lost_star": pdf(
            filing(20, 2015, OLD, OLD, extent="small"), change=lambda text, _: text.replace("****", "***")
        ),
    }


@pytest.fixture(scope="module")
def gated(module_site, module_quick):
    for name, content in files().items():
        module_site.put(f"{invented_id(7)}/{name}.pdf" if name == "right" else f"{name}.pdf", content)
    module_site.put("manifest.csv", f"file,company_id,unit\nsettled_2022.pdf,{invented_id(22)},1\n")
    module_site.run_here(date(2024, 6, 30))
    return module_site


def figures(site, number, *items):
    rows = site.mart("financials", company_id=invented_id(number), period_end=END)
    return rows.select(items).row(0) if len(rows) else (None,) * len(items)


@pytest.mark.parametrize(
    "name", ["whole", "misprint", "lost_signs", "left", "right", "some_headings", "overruled", "lost_star"]
)
def test_what_the_arithmetic_settles_is_loaded(gated, name):
    assert gated.filing(f"{name}.pdf")["reason"] is None


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("lost_row", "page 1: the parts of “Oběžná aktiva” are off by 150, so a row may be lost"),
        ("lost_cell", "1 doubtful figure is withheld"),
        ("one_side", "page 1: the balance sheet has only its assets"),
        ("no_headings", "page 1: income statement withheld, as nothing shows which of its columns is this year's"),
        ("unreadable_income", "page 3: income statement withheld"),
        ("zeroed", "all zeros, though the balance sheet shows a profit or loss"),
        ("rivals", "page 1: assets withheld, as page 4 gives other figures"),
        ("subsidiary", "page 4: the statements of Dcera a.s. give no IČO"),
        ("units_2022", "those of units_2021.pdf for the same year differ a thousandfold"),
        ("years_2022", "its years may be swapped"),
        ("contradicted", "its headings and its figures disagree"),
        ("strange_row", "page 1: the row “Cosi” is not in the statutory form"),
        ("strange_column", "page 1 (and 9 more like it): the amount 1 274 belongs to no row and column"),
    ],
)
def test_anything_else_is_named_with_its_page(gated, name, cause):
    row = gated.filing(f"{name}.pdf")
    assert row["status"] == "needs_review" and cause in row["reason"]


@pytest.mark.parametrize(
    ("number", "items", "expected"),
    [
        (4, ["inventory", "cash"], (None, 90_000)),
        (5, ["net_income", "equity", "inventory_change"], (-747_000, -466_000, -30_000)),
        (9, ["production_consumption"], (750_000,)),
        (10, ["sales", "total_assets"], (None, 974_000)),
        (11, ["sales", "total_assets"], (None, 974_000)),
        (12, ["total_assets"], (None,)),
        (13, ["equity"], (554_000,)),
        (14, ["total_assets"], (None,)),
        (15, ["total_assets"], (None,)),
        (17, ["production_consumption"], (750_000,)),
    ],
)
def test_a_figure_is_right_or_withheld(gated, number, items, expected):
    assert figures(gated, number, *items) == expected


def test_the_profit_before_tax_is_not_taken_for_the_years(gated):
    assert gated.row("financials", company_id=invented_id(20), fiscal_year=2015)["net_income"] == 153_000


@pytest.mark.parametrize("number", [10, 11])
def test_an_unread_income_statement_is_not_taken_for_an_unfiled_one(gated, number):
    risk = gated.row("company_risk", company_id=invented_id(number))
    assert risk["risk_grade"] == "NR" and "the income statement was filed, but needs review" in risk["main_reasons"]


def test_evidence(gated):
    lines = gated.mart("statement_lines", is_comparative=False)
    assert set(lines.filter(company_id=pl.lit(invented_id(1)))["evidence"]) == {"proved"}
    evidence = dict(lines.filter(company_id=pl.lit(invented_id(2)))["item", "evidence"].rows())
    assert [evidence[item] for item in ("fixed_assets", "total_assets", "cash")] == [
        "as_printed",
        "as_printed",
        "proved",
    ]
    assert "as_printed" in gated.cli("explain", invented_id(2), "--model", "in05").stdout
    assert "% proved; " in gated.cli("status").stdout


def test_a_figure_in_no_sum_is_unchecked(gated):
    lines = gated.mart("statement_lines", company_id=invented_id(21), evidence="unchecked", is_comparative=False)
    assert lines["item"].to_list() == ["net_turnover"]


def test_a_page_whose_every_word_is_garbled_is_named():
    setter = Typesetter(PLAIN)
    setter.accounts(*[filing(1, prior=RUINED, extent="small")] * 2)
    garbled = [text._replace(text=re.sub(r"[^\W\d]{2,}", "xzk", text.text), x=0.9 * text.x) for text in setter.pages[2]]
    assert (
        "page 3: a table is marked like a statement"
        in read_pdf(as_pdf([*setter.pages[:2], garbled], PLAIN.font)).reason
    )


@pytest.mark.parametrize(("wages", "needs_review"), [(642, False), (700, True)])
def test_two_profits_that_are_nearly_equal_are_a_misprint_and_others_a_mix_up(wages, needs_review):
    own, other = (accounts(1, current=NEW | {"wages": paid}, prior=NEW | {"wages": paid + 9}) for paid in (640, wages))
    mixed = replace(own, statements=own.statements | {"income": other.statements["income"]})
    assert ("show other profits" in (read_pdf(pdf(mixed)).reason or "")) == needs_review


def test_a_manifest_settles_a_doubted_unit(gated):
    assert figures(gated, 22, "total_assets") == (974_000,)


@pytest.mark.slow
def test_sabotage_of_real_filings(shared, tmp_path):
    originals = [sabotage.load(path, None) for path in sorted((shared / "filings/text").rglob("*.pdf"))]
    trials = [sabotage.trial(originals, seed) for seed in range(120)]
    found = list(zip((trial.damage for trial in trials), sabotage.outcomes(originals, trials, tmp_path), strict=True))
    assert {outcome for _, outcome in found} - {"valid remainder"} == {"right", "as printed", "set aside"}
    assert {outcome for damage, outcome in found if damage in ("heading", "title")} == {"right"}


@pytest.mark.parametrize(("number", "lines_below", "is_footer"), [(1, 2.4, True), (47, 2.4, False), (1, 1, False)])
def test_a_page_number_under_a_column_is_no_amount(number, lines_below, is_footer):
    setter = Typesetter(replace(PLAIN, has_footer=False))
    setter.accounts(only(accounts(1), "assets"), accounts(1))
    amounts = sorted((text for text in setter.pages[0] if text.text.isdigit()), key=lambda text: (text.y, text.x))
    last, row_height = amounts[-1], amounts[-1].y - max(text.y for text in amounts if text.y < amounts[-1].y)
    footer = last._replace(y=last.y + lines_below * row_height, text=str(number))
    page = [text for text in setter.pages[0] if text.y <= last.y]
    page += [footer, footer._replace(x=70, align="left", text="Výroční zpráva pivovaru")]
    reading = read_pdf(as_pdf([page], PLAIN.font))
    assert (reading.statements[0].lines[-1].label, reading.status is None) == ("Výroční zpráva pivovaru", is_footer)
    assert reading.statements[0].lines[-1].prior == (None if is_footer else number)
