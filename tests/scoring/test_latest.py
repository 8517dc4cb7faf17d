"""Which period a company's verdict goes by."""

from datetime import date

import polars as pl
import pytest

from scoring.risk.company import latest_grades
from scoring.risk.grades import GRADE_ORDER

BEFORE, FULL, JUNE, LATER = date(2021, 12, 31), date(2022, 12, 31), date(2023, 6, 30), date(2024, 6, 30)


def period(end, grade="NR", rating=None, source="table", is_income_unread=False, previous=None):
    verdict = {"risk_grade": grade, "grade_order": GRADE_ORDER[grade], "grade_basis": "models", "rating": rating}
    facts = {"source": source, "is_income_unread": is_income_unread, "previous_period_end": previous}
    return {"country": "CZ", "company_id": "1", "period_end": end} | verdict | facts


def latest(*periods):
    grades = pl.DataFrame(periods, schema_overrides={"rating": pl.Int32, "previous_period_end": pl.Date})
    years = sorted({row["period_end"].year for row in periods}, reverse=True)
    [row] = latest_grades(grades.lazy().filter(pl.col("period_end").dt.year() == year) for year in years).to_dicts()
    return row


def test_a_thin_row_leaves_the_verdict_and_the_one_before_it():
    filed = period(BEFORE, "B", 3, "own"), period(FULL, "C", 5, "own", previous=BEFORE)
    row = latest(*filed, period(JUNE, previous=FULL), period(LATER, previous=JUNE))
    assert (row["period_end"], row["rating"], row["previous_rating"], row["is_thin"]) == (FULL, 5, 3, False)


@pytest.mark.parametrize(
    ("grade", "newer", "end"),
    [
        ("B", [period(JUNE, "C", 6)], JUNE),
        ("B", [period(JUNE, source="own")], JUNE),  # a filing whose balance sheet is withheld
        ("B", [period(JUNE, is_income_unread=True)], JUNE),
        ("B", [period(JUNE, source="own"), period(LATER)], JUNE),
        ("B", [period(JUNE, "E"), period(LATER)], JUNE),  # only negative equity, and then only sales
        ("E", [period(JUNE, "E")], FULL),
    ],
)
def test_a_newer_period_counts_if_it_is_rated_or_filed_or_worse(grade, newer, end):
    assert latest(period(FULL, grade, 4, "own"), *newer)["period_end"] == end


def test_a_company_with_only_thin_rows_has_the_last():
    row = latest(period(FULL), period(JUNE))
    assert (row["period_end"], row["is_thin"]) == (JUNE, True)


@pytest.mark.parametrize(("company_count", "unread_years"), [(1, 1), (2, 0), (None, 0)])
def test_no_year_is_read_once_every_company_has_its_last_two_periods(company_count, unread_years):
    periods = period(JUNE, previous=FULL), period(FULL, "C", 5, "own", previous=BEFORE), period(BEFORE, "B", 3, "own")
    types = {"rating": pl.Int32, "previous_period_end": pl.Date}
    years = (pl.LazyFrame([row], schema_overrides=types) for row in (*periods, period(date(2020, 12, 31), "E")))
    assert latest_grades(years, company_count).select("period_end", "previous_rating").rows() == [(FULL, 3)]
    assert len(list(years)) == unread_years
