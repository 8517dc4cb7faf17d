"""Roll rates, against calculations by hand."""

from datetime import date, timedelta

import polars as pl
import pytest

from scoring.credit.roll_rates import monthly_steps, roll_rates
from scoring.risk.lateness import BUCKETS, by_customer

ENDS = [date(2026, 3, 31), date(2026, 4, 30), date(2026, 5, 31), date(2026, 6, 30)]
NEVER = date.max
# Customer, amount, issued, due and paid. On the four month ends:
#   not due   1,500    600    0    0
#   1 to 30     200    500  600    0
#   31 to 60    100    200  100    0
#   61 to 90      0    100  200  100
#   over 90       0      0  100  100
INVOICES = [
    ("a", 1000, date(2026, 3, 16), date(2026, 4, 15), date(2026, 4, 20)),
    ("a", 600, date(2026, 4, 16), date(2026, 5, 15), date(2026, 6, 2)),
    ("b", 400, date(2026, 3, 16), date(2026, 4, 15), date(2026, 5, 20)),
    ("b", 100, date(2026, 3, 16), date(2026, 4, 15), NEVER),
    ("c", 200, date(2026, 2, 16), date(2026, 3, 15), date(2026, 6, 10)),
    ("d", 100, date(2026, 1, 16), date(2026, 2, 15), NEVER),
]


def rates(invoices, days, currencies=("CZK",)):
    rows = [
        ("book", day, name, currency, float(amount), due and max((day - due).days, 0))
        for day in days
        for currency in currencies
        for name, amount, issued, due, paid in invoices
        if issued <= day < paid
    ]
    positions = pl.LazyFrame(rows, ["portfolio", "as_of", "name", "currency", "exposure", "days_overdue"], orient="row")
    history = by_customer(positions.with_columns(country=pl.lit("CZ"), company_id=None), also_by=["as_of"])
    return roll_rates(history, monthly_steps(history))


@pytest.mark.parametrize(
    "days", [ENDS, [date(2026, 3, 1) + timedelta(day) for day in range(130)]], ids=["monthly", "daily"]
)
def test_the_rates_of_a_small_book(days):
    table = rates(INVOICES, days)
    assert table["bucket", "owed"].rows() == list(zip(BUCKETS, [2100, 1300, 400, 300, 100], strict=True))
    assert table["roll_rate"].to_list() == pytest.approx([1100 / 2100, 300 / 1300, 1, 1 / 3, 1])
    assert table["loss_rate"].to_list() == pytest.approx([11 / 21 * 3 / 13 / 3, 3 / 13 / 3, 1 / 3, 1 / 3, 1])


def test_currencies_stay_apart():
    table = rates(INVOICES, ENDS, ("CZK", "EUR"))
    assert table.filter(bucket="not_due")["currency", "owed"].rows() == [("CZK", 2100), ("EUR", 2100)]


@pytest.mark.parametrize("days", [ENDS[1:], [*ENDS[:3], date(2026, 6, 10)], [*ENDS[:3], date(2026, 8, 31)]])
def test_two_whole_months_are_too_few(days):
    assert rates(INVOICES, days).is_empty()


def test_an_invoice_that_skips_a_bucket_has_rolled():
    table = rates([("a", 100, date(2026, 3, 1), date(2026, 4, 30), NEVER)], ENDS)  # 0, 0, 31 and 61 days overdue
    assert table["owed", "roll_rate"].rows() == [(200, 0.5), (0, None), (100, 1), (0, None), (0, None)]
    assert table["loss_rate"].to_list() == [None, None, None, None, 1]


def test_an_old_dispute_and_a_payment_on_account_roll_nothing():
    invoices = [
        ("a", 50, date(2025, 1, 1), date(2025, 2, 1), NEVER),
        ("a", 80, date(2026, 1, 1), date(2026, 1, 15), date(2026, 4, 10)),
        ("b", 70, date(2026, 3, 1), date(2026, 3, 15), NEVER),
        ("b", -70, date(2026, 4, 5), date(2026, 12, 31), NEVER),
    ]
    table = rates(invoices, ENDS)
    assert table["owed", "roll_rate"].rows() == [(0, None), (70, 0), (0, None), (80, 0), (150, 1)]
