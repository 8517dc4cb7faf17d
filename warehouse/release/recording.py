"""Adds a run to the history.

History is committed just after the marts are published, and the marts hold a copy. So whichever of the two is lost,
restored or cut short by a kill, the next run has it from the other.
"""

import logging
import time
from datetime import UTC, date, datetime, timedelta
from typing import Any, NamedTuple

import polars as pl

from scoring.credit.settings import CreditSettings
from scoring.risk import risk_state
from scoring.risk.causes import Evidence, with_causes
from warehouse.marts.catalogue import MARTS
from warehouse.marts.definition import COMPANY_KEY
from warehouse.marts.filings import SET_ASIDE
from warehouse.marts.history import standing
from warehouse.release.differences import changed_keys, in_changed_years
from warehouse.release.fingerprints import fingerprint
from warehouse.release.published import Published
from warehouse.release.staging import Staging
from warehouse.store import history
from warehouse.store.database import Store

log = logging.getLogger(__name__)
_HISTORIES = ("risk_history", "signal_history")


class RunFacts(NamedTuple):
    """The columns of a run's row that are known before its marts are built."""

    day: date
    files_read: int
    release: str
    settings: str


def adopt_published_history(store: Store, published: Published) -> None:
    """Copies the history from the marts into the store, if the marts have runs that it lacks."""
    last = history.last_run(store)
    if published.state.get("run_id", 0) <= (last["run_id"] if last else 0):
        return
    runs, *histories = (_published(published, name) for name in ("runs", *_HISTORIES))
    if runs is None or any(rows is None for rows in histories):
        log.error("the warehouse is older than the marts, whose history is damaged: the runs between are lost")
    elif last is None or last["published_at"] in runs.collect()["published_at"]:
        log.info("the marts have runs that the warehouse lacks, and their history is taken over")
        history.replace_all(
            store, runs.collect(), pl.concat((rows for rows in histories if rows is not None), how="diagonal").collect()
        )


def record_moves(store: Store, staging: Staging, run_facts: RunFacts) -> dict[str, Any]:
    """Adds tonight's changes to the history. Returns the run's row, but for its news."""
    start, last = time.monotonic(), history.last_run(store)
    moment = datetime.now(UTC).replace(tzinfo=None)
    moment = max(moment, last["published_at"] + timedelta(microseconds=1)) if last else moment  # a clock may go back
    run_id = 1 + max(last["run_id"] if last else 0, staging.published.state.get("run_id", 0))
    moves = _moves(store, staging, _shared_cause(last, run_facts) if last else None)
    if not moves.is_empty():
        history.add_moves(store, moves, run_id, moment)
    log.info("recorded run %d: %d changes, in %.2f s", run_id, len(moves), time.monotonic() - start)
    set_aside = staging.table("filings").scan().select(pl.col("status").is_in(SET_ASIDE).sum()).collect().item()
    return run_facts._asdict() | {
        "run_id": run_id,
        "published_at": moment,
        "files_set_aside": set_aside,
        "companies": staging.table("company_risk").rows,
        "positions": staging.table("portfolio_risk").rows,
        "changes": len(moves),
    }


def record_run(store: Store, staging: Staging, run: dict[str, Any]) -> None:
    """Adds the run's row, once its news is built."""
    news, companies = staging.table("news"), 0
    if not news.is_empty:
        companies = len(news.scan().filter(since=run["published_at"]).select(COMPANY_KEY).unique().collect())
    history.add_run(store, run | {"news": companies})


def _shared_cause(last: dict[str, Any], now: RunFacts) -> str:
    """The cause of any change that a company's own inputs do not explain."""
    if last["settings"] != now.settings:
        return "setting"
    return "new_release" if last["release"] != now.release else "recalculation"


def _risk_states(staging: Staging, companies: pl.DataFrame | None = None) -> pl.LazyFrame:
    table = staging.table("standing")
    if table.is_empty:
        company_risk, status, groups, overrides = (staging.table(name).scan() for name in standing.followed)
        return risk_state.risk_states(company_risk, status, groups, overrides, CreditSettings())
    return table.of_companies(companies).scan()


def _moves(store: Store, staging: Staging, shared_cause: str | None) -> pl.DataFrame:
    """The changes of risk state since the last run, with their causes. With no shared cause, history starts."""
    now, recorded = staging.table("standing"), store.fact("standing")
    if recorded == (digest := fingerprint(now.digest())):
        return pl.DataFrame()
    store.set_fact("standing", digest)
    before = staging.published.counterpart("standing", now)
    suspects = changed_keys(before, now) if before and recorded == fingerprint(before.digest()) else None
    moves = risk_state.moves(history.current_rows(store, suspects).lazy(), _risk_states(staging, suspects))
    if shared_cause is None:
        return moves.with_columns(cause=pl.lit("start"), source=pl.lit(None, pl.String))
    return moves if moves.is_empty() else _with_causes(moves, staging, shared_cause)


def _with_causes(moves: pl.DataFrame, staging: Staging, shared_cause: str) -> pl.DataFrame:
    moved = moves.select(COMPANY_KEY)
    before = Evidence(*(_published(staging.published, name, moved) for name in Evidence._fields))
    now = Evidence(*(staging.table(name).narrowed_to(moved).scan() for name in Evidence._fields))
    is_due = in_changed_years(staging.published.files_of("sources"), staging.table("sources").files)
    return with_causes(moves, before.among(is_due), now.among(is_due), shared_cause)


def _published(published: Published, name: str, companies: pl.DataFrame | None = None) -> pl.LazyFrame | None:
    """A published mart's rows, or None if it is damaged or nothing is published."""
    if table := published.table(name):
        return table.narrowed_to(companies).scan()
    return None if published.files_of(name) or not published.state else pl.LazyFrame(schema=MARTS[name].schema)
