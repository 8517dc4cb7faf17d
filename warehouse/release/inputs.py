"""All that the marts are made from, under the names by which parts declare it."""

from collections.abc import Mapping
from datetime import date
from typing import Any, NamedTuple

from scoring.panel.engine import Scorer
from scoring.risk.news import Thresholds
from transform.placing.periods import FiledPeriods
from transform.placing.placement import Placement
from transform.portfolios.stored import Portfolios
from warehouse.release.fingerprints import fingerprint
from warehouse.release.parts import ExternalInput, Input
from warehouse.release.published import Published
from warehouse.release.staging import Staging
from warehouse.release.tables import Table
from warehouse.store import history, syncs, waiting
from warehouse.store.backtests import stored_backtest
from warehouse.store.database import Store


class LastRun(NamedTuple):
    """Tables of the published version. Each is None if it is empty or damaged."""

    grades: Table | None
    latest: Table | None
    peer_verdicts: Table | None
    sources: Table | None
    changes_to_keep: Table | None


class StoredFilings:
    """The store's filings. Placing them takes time, so most of it waits until a digest is unknown or a builder asks."""

    def __init__(self, store: Store, published: Published, code: str, today: date, before_id: int | None) -> None:
        self.placement = Placement(store.connection, today, before_id)
        self.mapping = store.fact("mapping")
        self.files_digest = fingerprint(self.placement.as_read, self.mapping)
        self.provenance_counts = self.placement.provenance_counts
        self.portfolios = Portfolios(store.connection)
        key = fingerprint(code, self.mapping, self.placement.as_stored, waiting.digest(store))
        self.digests: dict[str, Any] = published.state.get("filed", {})
        if self.digests.get("key") != key:
            self.digests = {"key": key, "records": fingerprint(self.mapping, self.placement.records_digest())}


def external_inputs(
    store: Store,
    filed: StoredFilings,
    scorer: tuple[Scorer, str],
    fitted_years: int | None,
    settings: Mapping[str, Any],
    today: date,
    last_run: LastRun,
) -> dict[str, Input]:
    """The inputs of the main build, by the names that parts declare."""

    def given(value: object) -> ExternalInput:
        return ExternalInput(lambda _: value, fingerprint(value))

    snapshots = filed.portfolios.ledger()
    return {
        "stored_files": ExternalInput(lambda _: filed.placement.file_ledger(), filed.digests["key"]),
        "filed_files": ExternalInput(lambda due: filed.placement.of_files(due), filed.mapping),
        "filed_figures": ExternalInput(lambda due: FiledPeriods(filed.placement, due), filed.mapping),
        "filed_records": ExternalInput(lambda _: filed.placement.of_records(), filed.digests["records"]),
        "portfolios": ExternalInput(lambda _: filed.portfolios, fingerprint(filed.portfolios.digest())),
        "stored_snapshots": ExternalInput(lambda _: snapshots, snapshots["digest"].to_list()),
        "snapshot_rows": ExternalInput(filed.portfolios.rows_on, None),
        "pseudonym_key": given(store.pseudonym_key),
        "syncs": given(syncs.outcomes(store)),
        "stored_waiting": ExternalInput(lambda _: waiting.in_turn(store), filed.digests["key"]),
        "stored_backtest": given(stored_backtest(store)),
        "scorer": ExternalInput(lambda _: scorer[0], scorer[1]),
        "today": given(today),
        "fitted_years": given(fitted_years),
        "late_after_days": given(settings["alerts"].overdue_days),
        "loss_given_default": given(settings["loss_given_default"]),
        "last_run": ExternalInput(lambda _: last_run, [table and table.digest() for table in last_run]),
        **{f"settings.{name}": given(section) for name, section in settings.items()},
    }


def history_inputs(store: Store, staging: Staging, alerts: Thresholds) -> dict[str, Input]:
    """The inputs of the parts that are built once the run's changes are in the history."""
    return {
        "stored_history": ExternalInput(lambda _: history.all_rows(store), history.digest(store)),
        "settings.alerts": ExternalInput(lambda _: alerts, [getattr(alerts, name) for name in Thresholds.model_fields]),
        **{name: staging.table(name) for name in ("company_risk", "customer_risk", "late_now", "late_ever")},
    }


def run_inputs(store: Store) -> dict[str, Input]:
    """The inputs of the parts that are built once the run has its row in `runs`."""
    return {"stored_runs": ExternalInput(lambda _: history.runs(store), history.last_run(store))}


def last_run(published: Published, keeps_changes: bool) -> LastRun:
    """The published tables with which `score_changes` compares."""
    return LastRun(
        published.table("published_grades") or published.table("company_risk"),
        published.table("latest"),
        published.table("peer_verdicts"),
        published.table("sources"),
        published.table("score_changes") if keeps_changes else None,
    )
