"""A table's row beside a statement: it fills only what a proved one lacks, and only if it fits."""

from datetime import date

import polars as pl
import pytest

from scoring.measures import with_measures
from transform.choosing.rows import choose
from transform.quality import with_messages
from warehouse.marts.figures import DERIVATIONS

END, JUNE = date(2022, 12, 31), date(2022, 6, 30)
# A micro company's statements in thousands. They do not say how much of the payables is due within a year.
BALANCE = {
    "assets": {"total_assets": 1000, "fixed_assets": 600, "current_assets": 400},
    "liabilities": {
        **{"total_equity_and_liabilities": 1000, "equity": -100, "current_year_result": -50, "liabilities": 1100},
        **{"provisions": 0, "payables": 1100, "accrued_liabilities": 0},
    },
}
INCOME = {"sales_products_services": 1500, "sales_goods": 0, "ebt": -50, "interest_expense": 20, "net_income": -50}
BOTH = BALANCE | {"income": INCOME}
FACTS = pl.Schema(
    {
        **dict.fromkeys(("country", "company_id", "currency", "file", "sha256"), pl.String),
        **dict.fromkeys(("period_end", "period_start", "filed_on"), pl.Date),
        **{"is_consolidated": pl.Boolean, "is_date_assumed": pl.Boolean, "unit": pl.Float64},
    }
)
USUAL = {"country": "CZ", "company_id": "1", "period_end": END, "is_date_assumed": False, "unit": 1000.0}


def row(**given):
    """A vendor's row in thousands, unless `given` says otherwise."""
    usual = {"file": "vendor.csv", "sha256": "v", "row": 2, "is_correction": False, "is_unit_stated": True}
    return USUAL | usual | given


def chosen(*rows, statements=BOTH, **facts):
    filed = {"file": "return.xml", "sha256": "r", "currency": "CZK", "is_consolidated": False, "is_withheld": False}
    filed |= {"is_proved": True, "is_prior": False, "distance": 0, "revision": 0, "figures": 9, "form": "f", "page": 1}
    columns = [
        dict.fromkeys([*FACTS, "compiled_on"]) | USUAL | filed | {"kind": kind, "statement_id": number} | facts
        for number, kind in enumerate(statements)
    ]
    candidates = pl.DataFrame(columns, schema_overrides={**FACTS, "compiled_on": pl.Date})
    tables = pl.DataFrame(
        [dict.fromkeys([*FACTS, "note"]) | given for given in rows], schema_overrides={**FACTS, "note": pl.String}
    ).with_columns(pl.col(pl.Int64).exclude("row").cast(pl.Float64))

    def amounts_of(kind):
        amounts = {item: pl.lit(amount, pl.Float64) for item, amount in statements[kind].items()}
        return candidates.filter(kind=kind).select("statement_id", "is_prior", **amounts)

    return choose(candidates, amounts_of, tables, DERIVATIONS)


def thousands(result, *items):
    figures = with_measures(result.financials.lazy()).collect().select(pl.col(items) / 1000)
    [amounts] = figures.rows()
    return amounts


def issues(result):
    return with_messages([result.issues]).select("code", "item").rows()


def test_a_row_fills_what_the_statement_lacks_and_its_other_figures_are_listed():
    result = chosen(row(total_assets=1000, equity=250, overdue_liabilities=35))
    assert thousands(result, "equity", "overdue_liabilities") == (-100, 35)
    listed = result.restatements.select("item", "amount", "file", "role", "other_amount", "other_file", "other_role")
    assert listed.rows() == [("equity", -100_000, "return.xml", "own", 250_000, "vendor.csv", "table")]
    assert result.sources.filter(statement="table")["items"].to_list() == ["overdue_liabilities"]
    assert issues(result) == []


def test_a_measure_does_not_override_what_the_lines_give():
    result = chosen(row(total_assets=1000, ebit=90, sales=1700))
    assert thousands(result, "ebit", "sales") == (-50 + 20, 1500)
    assert sorted(result.restatements["item"]) == ["ebit", "sales"]
    assert issues(result) == [("row_outranked", None)]


def test_a_proved_comparative_beats_a_row_too():
    result = chosen(row(equity=-90), is_prior=True, distance=1)
    assert (thousands(result, "equity"), result.restatements["role"].to_list()) == ((-100,), ["comparative"])


@pytest.mark.parametrize("facts", [{"is_proved": False}, {"is_withheld": True}])
def test_a_row_beats_a_statement_that_is_not_proved(facts):
    assert thousands(chosen(row(total_assets=1000, equity=250), **facts), "equity") == (250,)


def test_a_correction_beats_both():
    correction = row(file="fix.csv", sha256="f", is_correction=True, current_liabilities=300)
    result = chosen(row(total_assets=1000, current_liabilities=700, working_capital=-300), correction)
    assert thousands(result, "current_liabilities", "working_capital") == (300, 100)
    assert result.restatements.filter(item="current_liabilities")["file"].to_list() == ["fix.csv"]


@pytest.mark.parametrize(
    ("given", "code"),
    [
        ({"total_assets": 1000, "unit": 1.0, "is_unit_stated": False}, "other_scale"),
        ({"total_assets": 1_000_000}, "other_scale"),
        ({"total_assets": 40, "equity": -4}, "other_scale"),  # euros, taken for crowns
        ({"total_assets": 1000, "equity": -100, "sales": 1_500_000}, "other_scale"),
        ({"overdue_liabilities": 35_000}, "other_scale"),  # more than all the liabilities
        ({"unit": 1.0, "is_unit_stated": False}, "unknown_scale"),
        ({"total_assets": 1000, "currency": "EUR"}, "other_currency"),
        ({"total_assets": 1000, "is_consolidated": True}, "other_scope"),
        ({"sales": 400, "period_start": date(2022, 10, 1)}, "other_period"),
    ],
)
def test_a_row_that_does_not_fit_is_not_used(given, code):
    result = chosen(row(**{"overdue_liabilities": 35} | given))
    assert thousands(result, "total_assets", "overdue_liabilities") == (1000, None)
    assert result.financials.select("currency", "period_start").row(0) == ("CZK", None)
    assert [found for found, _ in issues(result)] == [code]


@pytest.mark.parametrize(
    "given", [{"overdue_liabilities": 35}, {"overdue_liabilities": 35_000, "unit": 1.0, "is_unit_stated": False}]
)
def test_a_row_with_nothing_in_common_is_used_if_its_unit_is_certain(given):
    assert thousands(chosen(row(**given)), "overdue_liabilities") == (35,)


@pytest.mark.parametrize(
    ("given", "unused"),
    [
        ({"current_liabilities": 700, "long_term_liabilities": 400}, []),
        ({"current_liabilities": 700, "long_term_liabilities": 100}, ["current_liabilities", "long_term_liabilities"]),
        ({"short_term_trade_receivables": 450, "current_liabilities": 700}, ["short_term_trade_receivables"]),
        ({"current_liabilities": 700, "working_capital": 50}, ["working_capital"]),
        ({"current_assets": 800, "working_capital": 50}, ["working_capital"]),
        ({"net_income": 70, "ebt": 90, "sales": 1500}, ["ebt"]),
        ({"net_income": -50, "ebt": -50, "sales": 1500}, []),
    ],
)
def test_a_figure_that_contradicts_the_statement_is_left_out(given, unused):
    result = chosen(row(total_assets=1000, **given), statements=BALANCE)
    assert issues(result) == [("row_contradicts", item) for item in unused]
    [used] = result.sources.filter(statement="table").get_column("items", default=pl.Series([""])).to_list()
    assert set(used.split(",")) - {""} == set(given) - {*unused, "current_assets", "net_income"}


def test_a_row_with_only_a_year_is_of_the_period_that_ends_in_it():
    result = chosen(row(total_assets=1000, equity=250, overdue_liabilities=35, is_date_assumed=True), period_end=JUNE)
    assert result.financials.select("period_end", "is_date_assumed").rows() == [(JUNE, False)]
    assert thousands(result, "equity", "overdue_liabilities") == (-100, 35)
    other = chosen(row(total_assets=1200, overdue_liabilities=35, is_date_assumed=True), period_end=JUNE)
    assert (thousands(other, "overdue_liabilities"), issues(other)) == ((None,), [("other_period", None)])


def test_only_a_row_that_can_be_rated_replaces_the_accounts_of_a_group():
    assert thousands(chosen(row(sales=300), is_consolidated=True), "total_assets", "sales") == (1000, 1500)
    own = chosen(row(total_assets=400, equity=90), is_consolidated=True)
    assert thousands(own, "total_assets", "sales") == (400, None)


def test_the_order_of_the_rows_does_not_matter():
    rows = [row(equity=-90, market_equity=500), row(file="b.csv", sha256="b", total_assets=1, market_equity=1)]
    assert [thousands(chosen(*order), "market_equity") for order in (rows, rows[::-1])] == [(500,), (500,)]
