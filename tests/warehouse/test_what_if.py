"""How typed changes are read, and what follows from them."""

import pytest

from warehouse.marts.dimensions import item_labels
from warehouse.query.consequences import with_consequences
from warehouse.query.queries import QuestionError
from warehouse.query.typed_changes import new_amounts

KNOWN = {
    **{"total_assets": 9000, "current_assets": 5000, "cash": 2000, "liquid_assets": 2000, "working_capital": 1000},
    **{"equity": 3000, "current_year_result": -200, "retained_earnings": 700, "liabilities": 6000},
    **{"current_liabilities": 4000, "short_term_bank_loans": 500, "bank_loans": 1500},
    **{"sales": 20_000, "sales_goods": 8000, "revenues": 20_100, "depreciation": 300, "operating_result": -50},
    **{"interest_expense": 150, "ebt": -200, "ebit": -50, "net_income": -200, "cash_flow": 100},
}
AMOUNTS = dict.fromkeys(item_labels()) | KNOWN


@pytest.mark.parametrize(
    ("text", "amount"),
    [
        *((f"equity={text}", 1_200_000) for text in ("1200000", "1 200 000", "1\xa0200\xa0000", "1,200,000")),
        *((f"equity={text}", 1_200_000) for text in ("1.200.000", "1200000.0", "1 200 000,00")),
        *[("equity=-500", -500), ("Equity = −500", -500), ("equity-=500", 2500), ("net_income+=500", 300)],
        *[("cash=-500", 1500), ("cash=+1,000", 3000), ("cash=0", 0), ("inventory=70", 70)],
        *[("sales=+10%", 22_000), ("sales=-2,5 %", 19_500), ("equity-=50%", 1500), ("equity=-150%", -1500)],
    ],
)
def test_a_change_is_read(text, amount):
    assert list(new_amounts([text], AMOUNTS).values()) == [amount]


@pytest.mark.parametrize(
    ("texts", "cause"),
    [
        *(([f"equity={text}"], "no amount") for text in ("", "1,5", "1.2m", "12,00,000", "1,200.000", "nan", "1e9")),
        *[(["equity=+500"], "can be negative"), (["sales=10%"], "two things"), (["net_income=+10%"], "is -200")],
        *[(["inventory=+5"], "not known"), (["inventory=+5%"], "unknown"), (["cash=-2001"], "cannot fall")],
        *[(["equty=1"], "did you mean equity"), (["equity"], "ITEM=VALUE"), (["cash-=-1"], "ITEM=VALUE")],
        (["cash=1", "cash=2"], "twice"),
    ],
)
def test_an_unclear_change_is_refused(texts, cause):
    with pytest.raises(QuestionError, match=cause):
        new_amounts(texts, AMOUNTS)


RESULTS = ("operating_result", "ebt", "ebit", "net_income", "cash_flow")
LIQUID = ("cash", "liquid_assets", "current_assets", "total_assets")
DEBTS = ("short_term_bank_loans", "bank_loans", "current_liabilities", "liabilities")


@pytest.mark.parametrize(
    ("steps", "moves", "imbalance"),
    [
        ({"cash": 10}, dict.fromkeys((*LIQUID, "working_capital"), 10), 10),
        ({"cash": 10, "short_term_bank_loans": 10}, dict.fromkeys((*LIQUID, *DEBTS), 10), 0),
        ({"cash": 10, "current_assets": 0}, {"cash": 10, "liquid_assets": 10}, 0),
        ({"sales_goods": 10}, dict.fromkeys(("sales_goods", "sales", "revenues", *RESULTS), 10), 0),
        ({"depreciation": 10}, {"depreciation": 10} | dict.fromkeys(RESULTS[:-1], -10), 0),
        ({"interest_expense": 10}, {"interest_expense": 10, "ebt": -10, "net_income": -10, "cash_flow": -10}, 0),
        (
            {"current_year_result": 10, "ebt": 10},  # one profit, told twice
            dict.fromkeys(("current_year_result", "equity", "retained_earnings", *RESULTS[1:]), 10),
            -10,
        ),
    ],
)
def test_totals_and_measures_follow(steps, moves, imbalance):
    after = with_consequences(AMOUNTS, {item: KNOWN[item] + step for item, step in steps.items()})
    assert after == (AMOUNTS | {item: KNOWN[item] + move for item, move in moves.items()}, imbalance)


def test_a_figure_that_was_unknown_moves_no_total():
    assert with_consequences(AMOUNTS, {"inventory": 70}) == (AMOUNTS | {"inventory": 70}, 0)
