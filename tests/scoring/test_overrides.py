"""Which of a company's overrides is in force."""

from datetime import date, datetime

import polars as pl
import pytest

from scoring.risk.overrides import in_force

TODAY = date(2026, 12, 15)
COLUMNS = {"rating": pl.Int32, "note": pl.String, "end_note": pl.String, "saved_at": pl.Datetime}
COLUMNS |= {"valid_from": pl.Date, "valid_to": pl.Date}


def row(rating, hour=None, **more):
    return {"rating": rating, "note": "why", "saved_at": hour and datetime(2026, 12, 15, hour)} | more


@pytest.mark.parametrize(
    ("rows", "rating"),
    [
        ([row(4), row(6)], 6),
        ([row(4, 9), row(6)], 4),
        ([row(4, 10), row(6, 9)], 4),
        ([row(4, valid_from=TODAY), row(6, 9)], 4),
        ([row(4), row(4, 9, end_note="paid")], None),
        ([row(4), row(4, end_note="paid")], None),
        ([row(4, 8), row(4, 9, end_note="paid"), row(4, 10)], 4),
        ([row(4), row(6), row(6, 9, end_note="paid")], 4),
        # A row that was changed since is a new decision.
        ([row(4, note="another reason"), row(4, 9, end_note="paid")], 4),
        ([row(4, valid_to=date(2027, 6, 30)), row(4, 9, end_note="paid", valid_to=TODAY)], 4),
    ],
)
def test_the_override_in_force(rows, rating):
    given = pl.DataFrame(rows, COLUMNS).with_row_index("row")
    given = given.with_columns(country=pl.lit("CZ"), company_id=pl.lit("1"), file=pl.lit("overrides.csv"))
    assert in_force(given.lazy(), TODAY).collect()["rating"].to_list() == ([rating] if rating else [])
