"""Which news is live after a history, and when it is the same news."""

from datetime import date, datetime

import polars as pl
import pytest

from scoring.risk.news import Thresholds, live_news
from warehouse.marts.catalogue import MARTS

INSOLVENT, PETITION = "insolvent 2024-01-05", "petition 2023-12-01"
GONE = None


def state(grade, rating, year=2022, signals=None, **facts):
    end = year and date(year, 12, 31)
    defaults = {"is_statement_overdue": False, "members_insolvent": 0, "members_in_distress": 0}
    return {"risk_grade": grade, "rating": rating, "period_end": end, "signals": signals} | defaults | facts


def news(states, is_watched=True, last_periods_rating=None, **thresholds):
    """The ids, without the company's, that are live after a company has been in these states."""
    company = {"country": "CZ", "company_id": "1"}
    days = [datetime(2024, 1, 1 + day) for day in range(len(states))]
    rows = [
        company | facts | {"valid_from": start, "valid_to": end}
        for facts, start, end in zip(states, days, [*days[1:], None], strict=True)
        if facts
    ]
    neighbour = {"country": "CZ", "company_id": "0", "valid_from": days[0]} | state("A", 1)
    history = pl.DataFrame([neighbour, *rows], MARTS["risk_history"].schema).lazy()
    before = pl.LazyFrame([company]).with_columns(previous_rating=pl.lit(last_periods_rating, pl.Int32))
    pieces = live_news(history, before, history if is_watched else None, Thresholds(**thresholds))
    return [news_id.removeprefix("CZ:1:") for news_id in pieces["news_id"]]


A1, E9 = state("A", 1), state("E", 9)


@pytest.mark.parametrize(
    ("states", "expected"),
    [
        ([A1], []),
        ([E9], ["fall:2022-12-31:E:9"]),
        ([A1, state("C", 4)], []),
        ([A1, state("C", 5)], ["fall:2022-12-31:C:5"]),
        ([A1, state("B", 3), state("C", 5, 2023)], ["fall:2023-12-31:C:5"]),
        ([A1, state("B", 3, 2023), state("C", 5, 2024)], []),
        ([A1, E9, A1], []),
        ([state("D", 7), E9], ["fall:2022-12-31:E:9"]),
        # It stays the same news while the company stays low and gets no worse.
        ([E9, state("E", 9, 2023), state("D", 8, 2024)], ["fall:2022-12-31:E:9"]),
        # The grade is not the verdict, and an override hides no fall and makes none.
        ([state("C", 6), state("E", 7)], []),
        ([A1, state("E", 2, override="2 by a: b", model_rating=9)], ["fall:2022-12-31:E:9"]),
        ([A1, state("A", 9, override="9 by a: b", model_rating=1)], []),
        ([E9, A1, E9], ["fall:2022-12-31:E:9"]),
        ([E9, state("A", 1, 2023), state("E", 9, 2024)], ["fall:2024-12-31:E:9"]),
        # A signal is the news, and not the grade that it sets.
        ([A1, state("F", 10, signals=INSOLVENT)], ["insolvent:2024-01-05"]),
        ([A1, state("D", 8, signals=PETITION)], ["petition:2023-12-01"]),
        ([A1, state("E", 9, signals=PETITION)], ["fall:2022-12-31:E:9", "petition:2023-12-01"]),
        ([E9, state("F", 10, 2023, INSOLVENT), state("E", 9, 2023)], ["fall:2022-12-31:E:9"]),
        ([state("F", 10, None, f"{INSOLVENT}; {PETITION}")], ["insolvent:2024-01-05", "petition:2023-12-01"]),
        ([state("F", 10, signals=own) for own in (INSOLVENT, "insolvent 2023-06-01")], ["insolvent:2024-01-05"]),
        ([state("F", 10, signals=own) for own in (INSOLVENT, "insolvent 2025-06-01")], ["insolvent:2025-06-01"]),
        ([state("F", 10, None, INSOLVENT), GONE], []),
        ([A1, state("NR", None)], ["unrated:2022-12-31"]),
        ([A1, state("B", None, 2023)], ["unrated:2023-12-31"]),
        ([A1, GONE], ["unrated:2022-12-31"]),
        ([A1, GONE, A1], []),
        ([A1, state("NR", None), state("NR", None, 2023)], ["unrated:2022-12-31"]),
        ([A1, state("NR", None), state("D", 8, 2023, PETITION), state("NR", None, 2023)], ["unrated:2022-12-31"]),
        ([state("NR", None)], []),
        ([A1, state("A", 1, members_insolvent=1)], ["group:1:0:1"]),
        ([state("A", 1, members_in_distress=count) for count in (2, 1)], ["group:0:2:1"]),
        ([state("A", 1, members_in_distress=count) for count in (1, 0, 1)], ["group:0:1:2"]),
        ([A1, state("A", 1, is_statement_overdue=True)], ["overdue:2022-12-31"]),
        ([state("D", 8, signals="dissolved 2023-01-01", is_statement_overdue=True)], ["dissolved:2023-01-01"]),
    ],
)
def test_a_customers_news(states, expected):
    assert news(states) == expected


@pytest.mark.parametrize(
    ("states", "expected"),
    [
        ([state("E", 9, is_statement_overdue=True, members_insolvent=1)], []),
        ([state("F", 10, signals=INSOLVENT)], ["insolvent:2024-01-05"]),
        ([A1, E9], ["fall:2022-12-31:E:9"]),
        ([A1, GONE], []),
    ],
)
def test_what_first_appears_in_a_registry_has_not_fallen(states, expected):
    assert news(states, is_watched=False) == expected


def test_a_first_run_knows_the_preceding_period():
    assert news([state("C", 6)], last_periods_rating=2) == ["fall:2022-12-31:C:6"]
    assert news([state("C", 6)], last_periods_rating=3) == []
    assert news([state("NR", None)], last_periods_rating=3) == ["unrated:2022-12-31"]


def test_the_thresholds_are_settings():
    assert news([state("C", 3)], grade="C") == ["fall:2022-12-31:C:3"]
    assert news([E9, state("D", 7, 2024)], grade="D") == ["fall:2022-12-31:E:9"]
    assert news([state("D", 8)], grade="E", rating=9) == []
