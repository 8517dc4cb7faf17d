"""What a customer has overdue, and when that is news."""

from datetime import date

import polars as pl
import pytest

from scoring.risk.lateness import by_customer, late_customers, lateness_news, owed_beyond

DAYS = [date(2026, month, 1) for month in range(1, 7)]


def customers(*positions, currency="CZK", day=DAYS[0], day_before=None):
    schema = {"exposure": pl.Float64, "days_overdue": pl.Int32}
    rows = pl.LazyFrame(positions, schema, orient="row").with_columns(
        **{name: pl.lit(text) for name, text in {"portfolio": "p", "country": "CZ", "company_id": "1"}.items()},
        **{"name": pl.lit("Vzor"), "currency": pl.lit(currency), "as_of": day},
    )
    sums = by_customer(rows, owed_beyond(60), also_by=["as_of"])
    return sums.with_columns(day_before=pl.lit(day_before, pl.Date), source=pl.lit("saldo.csv"))


@pytest.mark.parametrize(
    ("positions", "sums"),
    [
        ([(110, 91), (45, 10), (260, 0)], (415, 155, 91)),
        ([(100, 70), (-30, 20), (0, 400)], (70, 70, 70)),  # a part payment, and an invoice that is paid
        ([(100, 70), (-100, None)], (0, 0, 0)),
        ([(-50, 70)], (-50, 0, 0)),
        ([(100, None)], (100, None, None)),
    ],
)
def test_a_customers_sums(positions, sums):
    assert customers(*positions).collect()["exposure", "overdue", "max_days_overdue"].row(0) == sums


@pytest.mark.parametrize(
    ("positions", "currency", "is_late"),
    [
        ([(50_000, 61)], "CZK", True),
        ([(50_000, 60)], "CZK", False),
        ([(100, 200), (900_000, 5)], "CZK", False),
        ([(6_000, 70), (6_000, 90)], "CZK", True),
        ([(50_000, 70), (-50_000, 30)], "CZK", False),
        ([(1_000, 70)], "EUR", True),
        ([(100, 70)], "EUR", False),
    ],
)
def test_only_an_old_amount_that_matters_is_late(positions, currency, is_late):
    assert len(late_customers(customers(*positions, currency=currency), 10_000).collect()) == is_late


def news_id(*months):
    """The id of the news in the last of the months, which are those in which the customer was late."""
    late = [customers((50_000, 70), day=DAYS[month], day_before=DAYS[month - 1] if month else None) for month in months]
    return lateness_news(late[-1], pl.concat(late)).collect()["news_id"].item()


def test_a_spell_of_lateness_is_news_once():
    assert news_id(3) == news_id(3, 4) == news_id(2, 3, 4)
    assert len({news_id(0), news_id(0, 2), news_id(0, 2, 4)}) == 3
    assert news_id(0, 2) == news_id(0, 2, 3)
