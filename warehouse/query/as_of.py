"""What had been published about a company by the end of a day. It is read from records, and nothing is recomputed."""

from dataclasses import dataclass
from datetime import UTC, date, timedelta
from itertools import takewhile
from pathlib import Path

import duckdb
import polars as pl

from warehouse import WarehouseError
from warehouse.query.lineage import OF_COMPANY
from warehouse.query.queries import QuestionError, find_company, frame
from warehouse.query.verdicts import Row
from warehouse.query.views import open_marts

_MARTS = ("runs", "risk_history", "signal_history", "exposure_history", "companies", "grades")
_STRETCHES = f"""
    FROM (FROM risk_history UNION ALL BY NAME FROM signal_history)
    WHERE {OF_COMPANY} AND valid_from <= $published_at ORDER BY valid_from
"""
# A snapshot counts once all its files had arrived. A customer that it does not list owed nothing.
_EXPOSURES = f"""
    WITH arrived AS (FROM exposure_history QUALIFY max(arrived_on) OVER (PARTITION BY portfolio, as_of) <= $day)
    SELECT portfolio, as_of, currency, exposure, overdue FROM arrived
    SEMI JOIN (SELECT portfolio, max(as_of) AS as_of FROM arrived GROUP BY 1) USING (portfolio, as_of)
    WHERE {OF_COMPANY} ORDER BY ALL
"""
_FORMER_COMPANY = """
    SELECT DISTINCT country, company_id, company_key, NULL::VARCHAR AS name
    FROM (FROM risk_history UNION ALL BY NAME FROM signal_history)
    WHERE company_id IN ($text, $padded) OR company_key = upper($text)
"""


@dataclass(frozen=True)
class KnownThen:
    day: date
    company: Row  # its id, and its name of today
    run: Row  # the last by the end of that day
    verdict: Row | None  # the row of the history that was then current
    stretches: list[Row]  # the history up to then, the latest first, each with the day on which it was `published_on`
    reasons: Row | None  # its period's `rating_reasons`, if today's figures still give the score of then
    has_score_changed: bool  # today's figures for that period are gone, or give another
    exposures: list[Row]

    @property
    def is_unfinished(self) -> bool:
        return self.day >= date.today()


def known_on(data: Path, wanted: str, day: date) -> KnownThen:
    """What was known of a company at the end of a day. Raises a WarehouseError for one before the first run."""
    connection = open_marts(data, only=_MARTS)
    runs = frame(connection, "FROM runs ORDER BY run_id").to_dicts()
    if not runs:
        raise WarehouseError("these marts have no history yet. It begins with the next run")
    days = {run["run_id"]: day_published(run) for run in runs}
    if not (earlier := list(takewhile(lambda run: days[run["run_id"]] <= day, runs))):
        first = days[runs[0]["run_id"]]
        raise WarehouseError(f"nothing had been published by {day}: the history begins with the first run, on {first}")
    run, company = earlier[-1], _company(connection, wanted)
    rows = frame(connection, _STRETCHES, **company, published_at=run["published_at"])
    is_current = pl.col("valid_to").is_null() | (pl.col("valid_to") > run["published_at"])
    rows = rows.with_columns(is_current=is_current).drop("valid_to").reverse()
    stretches = [row | {"published_on": days.get(row["run_id"], row["valid_from"].date())} for row in rows.to_dicts()]
    verdict = stretches[0] if stretches and stretches[0]["is_current"] else None
    exposures = frame(connection, _EXPOSURES, **company, day=run["day"]).to_dicts()
    return KnownThen(day, company, run, verdict, stretches, *_reasons(connection, verdict), exposures)


def day_published(run: Row) -> date:
    """A run's own day, or the next if it went on past midnight."""
    next_day = run["day"] + timedelta(1)
    return next_day if run["published_at"].replace(tzinfo=UTC).astimezone().date() == next_day else run["day"]


def _company(connection: duckdb.DuckDBPyConnection, wanted: str) -> Row:
    """The company, which only the history knows if its files have been withdrawn since."""
    try:
        return find_company(connection, wanted)
    except QuestionError:
        former = frame(connection, _FORMER_COMPANY, text=wanted.strip(), padded=wanted.replace(" ", "").zfill(8))
        if len(former) != 1:
            raise
        return former.row(0, named=True)


def _reasons(connection: duckdb.DuckDBPyConnection, verdict: Row | None) -> tuple[Row | None, bool]:
    """The reasons that still stand behind a published score, and whether that score is known to have changed."""
    if verdict is None or verdict["period_end"] is None or verdict["risk_score"] is None:
        return None, False
    query = f"FROM grades WHERE {OF_COMPANY} AND period_end = $period_end AND risk_score = $risk_score"
    same = frame(connection, query, **verdict).select("rating_reasons", "rating_reasons_cs")
    is_of_the_figures = not (verdict["signals"] or verdict["override"])
    return next(same.iter_rows(named=True), None), same.is_empty() and is_of_the_figures
