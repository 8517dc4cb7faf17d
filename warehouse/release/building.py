"""Builds a version of the marts from the store and publishes it. Every command that publishes comes through here."""

import json
import logging
from bisect import bisect_left
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import Any

from scoring.fitted.stored import FittedModel
from scoring.models import catalogue
from scoring.panel.engine import Scorer
from warehouse import WarehouseError
from warehouse.marts import backtests
from warehouse.marts.catalogue import HISTORY_PARTS, MARTS, PARTS, PLACING_PARTS, RUN_PARTS, SCORING_PARTS
from warehouse.progress import Meter, no_meter
from warehouse.query.analysts import DatabaseDraft
from warehouse.release.fingerprints import MARTS_CODE, code_version, fingerprint
from warehouse.release.inputs import StoredFilings, external_inputs, history_inputs, last_run, run_inputs
from warehouse.release.publish import publish
from warehouse.release.published import Published
from warehouse.release.rebuilding import Rebuilding
from warehouse.release.recording import RunFacts, adopt_published_history, record_moves, record_run
from warehouse.release.staging import Staging
from warehouse.store import readings
from warehouse.store.backtests import save_backtest, stored_backtest
from warehouse.store.database import Store, is_environment_fault
from warehouse.store.fitted import load_fitted

log = logging.getLogger(__name__)
_SMALLEST_ALARMING_LOSS = 5
_BEARING_ON_FIGURES = ("decimal_mark", "encoding", "headings", "limits", "groups", "mappings")
_MOST_CULPRITS = 20  # if more files than this break one build, the fault lies elsewhere


class ShrinkError(WarehouseError):
    """The new marts have far fewer companies than the published ones."""


@dataclass(frozen=True)
class PublishOptions:
    """What one publication is told about the run that asks for it."""

    today: date
    may_shrink: bool = False
    keeps_changes: bool = False  # it adds to `score_changes`, as does a command between two runs
    is_withdrawal: bool = False
    files_read: int = 0


def build_and_publish(
    store: Store,
    data: Path,
    database: DatabaseDraft,
    settings: Mapping[str, Any],
    options: PublishOptions,
    meter: Meter = no_meter,
) -> int:
    """Builds the marts, adds the run to the history and publishes. Returns how many readings are in use.

    `settings` has each setting or section by its name, and the `house_models` and `mappings` that they name.
    """
    code = code_version(*MARTS_CODE)
    fitted = load_fitted(data)
    scorer = scorer_for(fitted, settings)
    published_fit = fitted and {
        "model": fitted.model_dump(mode="json", exclude_none=True),
        "settings": json.dumps(settings["models"].model_dump()),
    }
    house_models = [model.model_dump(mode="json") for model in settings["house_models"]]
    scoring = fingerprint(settings["models"], published_fit, house_models)
    published = Published(data)
    _adopt_published_backtest(store, published)
    adopt_published_history(store, published)
    staging, before = Staging(data, published, MARTS, PARTS), last_run(published, options.keeps_changes)

    def build(before_id: int | None) -> StoredFilings:
        filed = StoredFilings(store, published, code, options.today, before_id)
        staging.start()
        years = fitted.horizon_years if fitted else None
        inputs = external_inputs(store, filed, (scorer, scoring), years, settings, options.today, before)
        rebuilding = Rebuilding(staging, inputs, code, meter)
        rebuilding.build(PLACING_PARTS)
        filed.placement.close()
        store.free_memory()  # for the scoring
        rebuilding.build(SCORING_PARTS)
        return filed

    database.begin()
    try:
        filed = _without_culprits(store, build, fingerprint(code, scoring, settings["groups"]))
        companies = staging.table("company_risk").rows
        # A withdrawal may lose any number of companies, if nothing else has happened since the last publication.
        is_intended = options.is_withdrawal and published.state.get("files") == filed.files_digest
        if not (options.may_shrink or is_intended):
            _refuse_to_shrink(companies, published.state.get("companies", 0), settings["min_companies_share"])
        facts = {
            "companies": companies,
            "fitted": published_fit,
            "house_models": house_models,
            "credit": json.dumps(settings["credit"].model_dump()),
            "published_at": datetime.now().astimezone().isoformat(timespec="seconds"),
            "files": filed.files_digest,
            "filed": filed.digests,
            "bases": filed.provenance_counts,
        }
        credit = settings["credit"].model_dump(exclude_defaults=True)  # a new default comes with a new release
        choices = fingerprint(scoring, [*(settings[name] for name in _BEARING_ON_FIGURES), *map(str, credit.items())])
        with store.transaction():
            run_facts = RunFacts(options.today, options.files_read, code, choices)
            run = record_moves(store, staging, run_facts)
            Rebuilding(staging, history_inputs(store, staging, settings["alerts"]), code, meter).build(HISTORY_PARTS)
            record_run(store, staging, run)
            Rebuilding(staging, run_inputs(store), code, meter).build(RUN_PARTS)
            publish(staging, database, facts | {"run_id": run["run_id"]})
        log.info("published %d companies", companies)
        return sum(filed.provenance_counts.values())
    finally:
        staging.abandon()
        database.close()


def scorer_for(fitted: FittedModel | None, settings: Mapping[str, Any]) -> Scorer:
    """A scorer of the catalogue, the house models and the fitted model."""
    user_models = [model.declaration() for model in (*settings["house_models"], *([fitted] if fitted else []))]
    return Scorer([*catalogue().values(), *user_models], settings["models"])


def _refuse_to_shrink(companies: int, before: int, least_share: float) -> None:
    if companies < least_share * before and before - companies >= _SMALLEST_ALARMING_LOSS:
        raise ShrinkError(
            f"this would publish {companies:,} companies where the last had {before:,}, so nothing was "
            "published. A changed file has probably lost rows or become unreadable. Restore it and run "
            "again, or accept the loss with bonita run --allow-shrink"
        )


def _without_culprits(store: Store, build: Callable[[int | None], StoredFilings], version: str) -> StoredFilings:
    """Builds. If that fails, it finds the first reading with which it does, sets that aside and starts again."""

    def fault_of(before_id: int | None) -> StoredFilings | BaseException:
        try:
            return build(before_id)
        except (KeyboardInterrupt, SystemExit):
            raise
        except BaseException as fault:  # a panic in a Rust library is no Exception
            if is_environment_fault(fault):
                raise
            return fault

    def fails(before_id: int | None) -> bool:
        return isinstance(fault_of(before_id), BaseException)

    readings.clear_faults(store, "checking", version)
    set_aside = 0
    while isinstance(outcome := fault_of(None), BaseException):
        log.warning("building the marts failed, so the file at fault is being sought", exc_info=outcome)
        if not fails(None):
            raise outcome  # the fault did not recur, so no file is to blame
        ids = readings.reading_ids(store)
        if set_aside == _MOST_CULPRITS or (set_aside and len(ids) == 1) or fails(0):
            readings.clear_faults(store, "checking", "")
            raise outcome
        culprit = _first(ids, lambda reading_id: fails(reading_id + 1))
        cause = fault_of(culprit + 1)
        readings.set_aside(store, culprit, "checking", version, cause if isinstance(cause, BaseException) else outcome)
        set_aside += 1
    return outcome


def _first(ids: list[int], is_reached: Callable[[int], bool]) -> int:
    """The first id for which `is_reached` holds.

    It is sought from the end, where tonight's files are, since a build costs more the more it leaves out.
    """
    last, step = len(ids) - 1, 1
    while last >= step and is_reached(ids[last - step]):
        last, step = last - step, 2 * step
    return ids[bisect_left(ids, True, max(last - step + 1, 0), last, key=is_reached)]


def _adopt_published_backtest(store: Store, published: Published) -> None:
    """Takes over the marts' back-test if the store has none, since it cannot be computed again."""
    if not stored_backtest(store):
        tables = {name: table.scan().collect() for name in backtests.MARTS if (table := published.table(name))}
        if tables:
            save_backtest(store, tables)
