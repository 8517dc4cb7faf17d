"""Each thing that programs and designers do to a statement, alone and in random company, from file to marts."""

import random
import re
from dataclasses import replace
from unittest.mock import patch

import pytest

from examples.inventing import invented_id
from tests.support.few_marts import only_marts
from tests.support.generators.designs import Design
from tests.support.generators.printed_files import case, invented_accounts, outcomes, printed
from tests.support.prints import read_pdf
from tests.support.stories import store_inbox

DESIGNS = {
    "amended_in_one_file": Design(section="original"),
    "before_and_after_correction": Design(extra="original", has_gross=False),
    "opening_date_on_the_left": Design(headings="opening", is_prior_first=True, has_gross=False, layout="flowing"),
    "minus_at_the_cells_edge": Design(negative="edge"),
    "footnote_marks": Design(has_footnotes=True),
    "euros": Design(unit="(v celých tisících €)"),
    "form_fields": Design(has_fields=True),
    "fused_columns": Design(is_tight=True),
    "group_and_company_columns": Design(extra="group", has_gross=False),
    "group_section": Design(section="group_first"),
    "id_with_vat_label": Design(id_label="IČ / DIČ: {0} / CZ{0}"),
    "lone_gross_heading": Design(headings="lone_gross"),
    "notes_column": Design(extra="notes"),
    "financial_costs_negative": Design(negated_costs="financial"),
    "opening_balance_sheet": Design(section="opening"),
    "period_in_the_heading": Design(headings="ranges"),
    "worded_period": Design(headings="months"),
    "side_by_side": Design(layout="side_by_side"),
    "two_up": Design(layout="two_up"),
    "amounts_set_lower": Design(drop=4),
    "title_on_several_lines": Design(title="large"),
    "facts_on_the_cover": Design(has_cover=True),
    **{container: Design(container=container) for container in ("asice", "zfo", "portfolio")},
}
# Few seeds that mix many traits. `play` tries any number of others.
SEEDS = [2001, 2002, 2012, 2013, 2018, 2020, 2027, 2029, 2033, 2037]
# Two indented rows go on across a sheet; one row with a blank's dash ends a page; centred figures have a minus apart.
SEEDS += [5854, 7127, 7701]
# Centred, unmarked rows go on across a sheet; a page opens with a wrapped formula; a page's amounts are all in fields;
# a page opens with one small amount among dashes; an income statement by function has no sales.
SEEDS += [13483, 9384, 9410, 9708, 9528, 9629, 7865]
# Costs have a minus, and: so has every figure of a page's column; as many refunds of tax have none.
SEEDS += [23039, 23643]
# An income statement by function has nothing but financial rows; an unmarked row of 1 has two places in the form.
SEEDS += [25229, 25586]
# Financial costs have a minus, and one of them is 1, which rounding may hide.
SEEDS += [90079]
# To amounts, as they do where no row shows the edge between the two columns.
PERCENTAGES_STICK = patch("extract.page.cells._LAST_DIGITS", re.compile(r"\d."))
FORMLESS_COMPANY = invented_id(99)


def put_with_stuck_percentages(site):
    site.put("corrected.pdf", printed(*case(19998)))
    filing, other, design = case(15341)
    site.put("negated.pdf", printed(filing, other, replace(design, container="")))
    with PERCENTAGES_STICK:
        store_inbox(site)


def put_a_correction_that_follows_no_form(site):
    *accounts, design = case(25229)
    filing, other = (replace(own, company_id=FORMLESS_COMPANY) for own in accounts)
    income = [row for row in filing.statements["income"] if row.item not in ("net_income", "net_turnover")]
    site.put("formless.pdf", printed(replace(filing, statements=filing.statements | {"income": income}), other, design))


@pytest.fixture(scope="module")
def cases():
    """The accounts, the other accounts and the design of each file."""
    by_name = {f"{seed}.pdf": case(seed) for seed in SEEDS}
    for number, (name, design) in enumerate(DESIGNS.items(), start=1):
        by_name[f"{name}.pdf"] = (*invented_accounts(number, random.Random(number), design), design)
    return by_name


@pytest.fixture(scope="module")
def loaded(module_site, cases):
    put_with_stuck_percentages(module_site)
    put_a_correction_that_follows_no_form(module_site)
    for name, accounts_and_design in cases.items():
        module_site.put(name, printed(*accounts_and_design))
    with only_marts("filings", "financials", "statement_lines", "sources"):
        module_site.run_here()
    return module_site


@pytest.fixture(scope="module")
def found(loaded, cases):
    return outcomes({name: (filing, design) for name, (filing, _, design) in cases.items()}, loaded.data)


@pytest.mark.parametrize("name", [*DESIGNS, *SEEDS])
def test_every_figure_is_read(found, name):
    assert found[f"{name}.pdf"] == "right"


def test_the_judge_notices_a_difference(loaded, cases):
    filing, _, design = cases["euros.pdf"]
    assert outcomes({"euros.pdf": (filing, replace(design, unit="v tis. Kč"))}, loaded.data) == {"euros.pdf": "wrong"}


def test_amounts_that_run_into_a_column_of_percentages_are_not_replaced_by_the_gross():
    filing, other, design = case(5588)
    assets = [own for own in read_pdf(printed(filing, other, design)).statements if own.kind == "assets"][-1]
    assert assets.lines[0].current == filing.statements["assets"][0].current != assets.lines[0].gross


@pytest.mark.parametrize("section", ["group_first", "group_last"])
def test_a_groups_statement_does_not_hide_the_loss_of_the_companys(section):
    filing, other, design = case(9410)
    total, *parts = filing.statements["assets"]
    filing = replace(filing, statements=filing.statements | {"assets": [total._replace(label="Xyzzy"), *parts]})
    design = replace(design, section=section, layout="pages", has_total_last=False)
    assert "assets withheld" in read_pdf(printed(filing, other, design)).reason


def test_a_total_that_runs_into_a_column_of_blanks_is_not_taken_as_one_figure():
    filing, other, design = case(9674)
    assets = read_pdf(printed(filing, other, design)).statements[0]
    assert [line.current or 0 for line in assets.lines] == [row.current for row in _total_last(filing)]


def _total_last(filing):
    total, *parts = filing.statements["assets"]
    return [*parts, total]


@pytest.mark.parametrize("seed", [11041, 13785, 19998])
def test_amounts_are_parted_from_a_percentage_that_touches_them(seed):
    filing, other, design = case(seed)
    reading = read_pdf(printed(filing, other, replace(design, container="")))
    last = {own.kind: own for own in reading.statements if not own.heading.is_consolidated}
    assert reading.status is None
    for kind, rows in filing.statements.items():
        assert {line.prior or 0 for line in last[kind].lines} | {0} == {row.prior for row in rows} | {0}


def test_an_original_does_not_stand_in_for_the_correction_beside_it(loaded):
    assert loaded.filing("corrected.pdf")["status"] == "needs_review"
    row = loaded.row("financials", company_id=invented_id(19998), fiscal_year=2015)
    assert (row["total_assets"], row["equity"]) == (178_196_000, None)


def test_nor_does_its_last_year_stand_in_for_a_correction_that_follows_no_form(loaded):
    assert "could not be matched" in loaded.filing("formless.pdf")["reason"]
    assert set(loaded.mart("statement_lines", company_id=FORMLESS_COMPANY)["statement"]) == {"assets", "liabilities"}


def test_two_amounts_of_a_lone_row_that_run_together_are_withheld():
    flows = [own for own in read_pdf(printed(*case(25151))).statements if own.kind == "cash_flow"]
    assert [own.lines[-1].doubtful for own in flows] == ["prior", "current"]


@PERCENTAGES_STICK
def test_last_years_amounts_with_a_percentage_stuck_to_them_are_not_published_as_printed():
    filing, other, design = case(11041)
    assets = read_pdf(printed(filing, other, replace(design, container=""))).statements[0]
    assert list(assets.withheld) == ["prior"]


@PERCENTAGES_STICK
@pytest.mark.parametrize(
    ("seed", "label", "period"),
    [(13058, "AKTIVA CELKEM", "current"), (13785, "Nákladové úroky", "prior")],
)
def test_a_figure_that_fused_columns_leave_without_support_is_withheld(seed, label, period):
    filing, other, design = case(seed)
    statements = read_pdf(printed(filing, other, replace(design, container=""))).statements
    lines = [line for own in statements if not own.heading.is_consolidated for line in own.lines]
    assert period in next(line for line in lines if (line.label or "").startswith(label)).doubtful


def test_costs_printed_with_a_minus_beside_a_fused_cell_are_published_as_costs(loaded):
    filing, _, design = case(15341)
    outcome = outcomes({"negated.pdf": (filing, design)}, loaded.data)["negated.pdf"]
    assert outcome in ("right", "set aside")


@pytest.mark.parametrize("seed", [17030, 17136, 19842])
def test_a_lone_last_row_on_a_page_of_its_own_keeps_its_columns(seed):
    filing, other, design = case(seed)
    income = next(
        own
        for own in read_pdf(printed(filing, other, replace(design, container=""))).statements
        if own.kind == "income" and not own.heading.is_consolidated
    )
    last, expected = income.lines[-1], filing.statements["income"][-1]
    assert (last.current or 0, last.prior or 0) == (expected.current, expected.prior)


@pytest.mark.parametrize("is_title_lost", [False, True])
def test_a_groups_titled_statement_does_not_hide_the_companys(is_title_lost, monkeypatch):
    if is_title_lost:  # its words fall into two lines
        monkeypatch.setattr("extract.page.words._is_on_baseline", lambda *_: False)
    filing, other, design = case(17420)
    statements = read_pdf(printed(filing, other, design)).statements
    [own] = [s for s in statements if s.kind == "income" and not s.heading.is_consolidated]
    assert [line.current or 0 for line in own.lines] == [row.current for row in filing.statements["income"]]


def test_a_corrected_statement_whose_title_is_not_read_still_replaces_the_original():
    filing, other, design = case(21707)
    statements = read_pdf(printed(filing, other, replace(design, container=""))).statements
    [corrected] = [own for own in statements if own.kind == "cash_flow" and own.heading.revision]
    assert corrected.lines[-1].current == filing.statements["cash_flow"][-1].current


def test_a_profit_beside_the_same_loss_in_the_balance_sheet_is_withheld():
    filing, other, _ = case(23039)  # it lost 77,098 last year
    gains = ("other_operating_revenue", "operating_result", "ebt", "result_after_tax", "net_income")
    income = [row._replace(prior=77_098 * (row.item in gains)) for row in filing.statements["income"]]
    filing = replace(filing, statements=filing.statements | {"income": income})
    reading = read_pdf(printed(filing, other, Design()))
    assert [list(own.withheld) for own in reading.statements] == [[], [], ["prior"]]
    assert "has the other sign in the balance sheet" in reading.reason
