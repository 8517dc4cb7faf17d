"""All that the marts are made from, under the names by which parts declare it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple

from scoring.panel.engine import Scorer
from transform.placing.placement import Placement, next_balance_date
from warehouse.release.fingerprints import fingerprint
from warehouse.release.parts import Input
from warehouse.release.published import Published
from warehouse.release.tables import Table
from warehouse.store import files, history, syncs, waiting
from warehouse.store.backtests import stored_backtest
from warehouse.store.database import Store


class LastRun(NamedTuple):
    """Tables of the published version. Each is None if it is empty or damaged."""

    grades: Table | None
    latest: Table | None
    sources: Table | None
    changes_to_keep: Table | None


@dataclass
class Whole:
    """An input that is not divided by year."""

    get: Callable[[], Any]
    content: object

    def digest(self, years: Sequence[int] | None) -> object:
        return self.content

    def value(self, years: Sequence[int] | None) -> Any:
        return self.get()

    def rows_by_year(self) -> dict[int, int]:
        return {}


@dataclass
class Yearly(Whole):
    content: list[tuple[int, int, str]]  # each year, its rows and its digest

    def digest(self, years: Sequence[int] | None) -> object:
        return [digest for year, _, digest in self.content if years is None or year in years]

    def rows_by_year(self) -> dict[int, int]:
        return {year: rows for year, rows, _ in self.content}


class Filed:
    """The store's filings, placed. That takes time, so it waits until a digest is unknown or a builder asks."""

    def __init__(self, store: Store, published: Published, code: str, today: date, before_id: int | None) -> None:
        self._place = lambda: Placement(store.connection, today, before_id)
        files_digest, withdrawals_digest = files.digests(store)
        self.files_digest = fingerprint(files_digest, store.fact("mapping"))
        calendar = next_balance_date(store.connection, today)
        key = fingerprint(code, self.files_digest, withdrawals_digest, calendar, before_id)
        self.digests: dict[str, Any] = published.state.get("filed", {})
        if self.digests.get("key") != key:
            self.digests = {"key": key, "years": self.placement.years(), "records": self.placement.records_digest()}

    @cached_property
    def placement(self) -> Placement:
        return self._place()


def outside_inputs(
    store: Store,
    filed: Filed,
    scorer: tuple[Scorer, str],
    settings: Mapping[str, object],
    today: date,
    last_run: LastRun,
) -> dict[str, Input]:
    def given(value: object) -> Whole:
        return Whole(lambda: value, fingerprint(value))

    mapping = store.fact("mapping")
    years = [(year, rows, fingerprint(mapping, digest)) for year, rows, digest in filed.digests["years"]]
    return {
        "filed_figures": Yearly(lambda: filed.placement, years),
        "filed_records": Whole(lambda: filed.placement, filed.digests["records"]),
        "filed_files": Whole(lambda: filed.placement, filed.digests["key"]),
        "pseudonym_key": given(store.pseudonym_key),
        "syncs": given(syncs.outcomes(store)),
        "stored_waiting": Whole(lambda: waiting.in_turn(store), [waiting.digest(store), filed.digests["key"]]),
        "stored_backtest": given(stored_backtest(store)),
        "scorer": Whole(lambda: scorer[0], scorer[1]),
        "today": given(today),
        "last_run": Whole(lambda: last_run, [table and table.digest() for table in last_run]),
        **{f"settings.{name}": given(section) for name, section in settings.items()},
    }


def record_inputs(store: Store) -> dict[str, Input]:
    return {
        "stored_runs": Whole(lambda: history.runs(store), history.last_run(store)),
        "stored_history": Whole(lambda: history.all_rows(store), history.digest(store)),
    }


def last_run(published: Published, keeps_changes: bool) -> LastRun:
    return LastRun(
        published.table("published_grades") or published.table("company_risk"),
        published.table("latest"),
        published.table("sources"),
        published.table("score_changes") if keeps_changes else None,
    )
