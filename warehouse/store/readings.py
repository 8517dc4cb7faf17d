"""What was read from each content. A content has one reading, which a newer one replaces."""

import io
import logging
from collections.abc import Iterable, Sequence

import polars as pl

from extract.faults import culprits, described
from transform.mapping.canonical import canonical_schemas
from warehouse.store.batches import Batch, KeyedReading, as_batch, unstorable
from warehouse.store.database import Store, is_environment_fault
from warehouse.store.files import names_of
from warehouse.store.schema import BY_READING, BY_STATEMENT

log = logging.getLogger(__name__)


def known_contents(store: Store, digests: Iterable[str], outdated_bases: Sequence[str] = ()) -> dict[str, bool]:
    """Those of the contents that have a reading, each with whether it is out of date."""
    wanted = pl.DataFrame({"sha256": list(digests)}, {"sha256": pl.String})
    found = store.query("SELECT sha256, basis FROM readings SEMI JOIN wanted USING (sha256)", wanted=wanted)
    return dict(found.select("sha256", pl.col("basis").is_in(list(outdated_bases))).rows())


def commit_batch(store: Store, batch: Batch, replaces: bool) -> dict[str, BaseException]:
    """A reading that cannot be stored is stored as a rejection. Returns the faults of such, by SHA-256."""

    def commit(part: Batch) -> None:
        with store.transaction():
            if replaces:
                _forget(store, "sha256 IN (SELECT sha256 FROM again)", again=part.frames["readings"])
            add(store, part)

    faults = {}
    for index, fault in culprits(range(len(batch)), lambda ids: commit(batch.only(ids)), is_environment_fault):
        sha256, basis = batch.frames["readings"]["sha256", "basis"].row(index)
        commit(as_batch([KeyedReading(sha256, basis, unstorable(fault))]))
        faults[sha256] = fault
    return faults


def add(store: Store, batch: Batch) -> None:
    first = {name: int(store.fact(f"next_{name}", "0")) for name in ("reading_id", "statement_id")}
    for table, frame in batch.frames.items():
        shifted = (pl.col(name).cast(pl.UInt64) + start for name, start in first.items() if name in frame)
        store.insert(table, frame.with_columns(shifted))
    for index, kind, parquet in batch.records:
        _add_records(store, kind, pl.read_parquet(io.BytesIO(parquet)), first["reading_id"] + index)
    for name, table in (("reading_id", "readings"), ("statement_id", "raw_statements")):
        if len(ids := batch.frames[table][name]):
            store.set_fact(f"next_{name}", first[name] + ids[-1] + 1)


def _add_records(store: Store, kind: str, records: pl.DataFrame, reading_id: int) -> None:
    records = records.with_columns(reading_id=pl.lit(reading_id, pl.UInt64))
    if kind == "panel":
        amounts = [name for name, dtype in records.schema.items() if dtype == pl.Float64 and name != "unit"]
        for name in sorted(set(amounts) - set(store.query("FROM raw_panel LIMIT 0").columns)):
            store.connection.execute(f'ALTER TABLE raw_panel ADD COLUMN "{name}" DOUBLE')
        years = records.group_by("reading_id", fiscal_year=pl.col("period_end").dt.year()).agg(rows=pl.len())
        store.insert("panel_years", years.with_columns(amounts=pl.lit(amounts, pl.List(pl.String))))
    store.insert(f"raw_{kind}", records)


def forget_replaced_readings(store: Store, in_use: int) -> None:
    """The earlier versions of changed files. There are none if all readings are among those `in_use`."""
    if store.query("SELECT count(*) FROM readings").item() == in_use:
        return
    with store.transaction():
        _forget(store, "sha256 NOT IN (SELECT sha256 FROM files WHERE sha256 IS NOT NULL)")


def _forget(store: Store, where: str, **frames: pl.DataFrame) -> None:
    """Deletes the readings that meet a condition, with all that was made of them."""
    readings = store.query(f"SELECT reading_id, sha256 FROM readings WHERE {where}", **frames)
    if readings.is_empty():
        return
    statements = store.query("SELECT statement_id FROM raw_statements SEMI JOIN gone USING (reading_id)", gone=readings)
    for table in (*BY_STATEMENT, *(canonical_schemas() if store.fact("mapping") else ())):
        store.query(f"DELETE FROM {table} WHERE statement_id IN (FROM gone)", gone=statements)
    for table in BY_READING:
        store.query(f"DELETE FROM {table} WHERE reading_id IN (SELECT reading_id FROM gone)", gone=readings)
    store.query("DELETE FROM faults WHERE sha256 IN (SELECT sha256 FROM gone)", gone=readings)


def set_aside(store: Store, reading_id: int, stage: str, version: str, fault: BaseException) -> None:
    """Takes a content out of use, until the stage that failed on it has another version."""
    sha256 = store.query("SELECT sha256 FROM readings WHERE reading_id = ?", reading_id).item()
    log.error("%s failed on %s, which is set aside", stage, ", ".join(names_of(store, sha256)), exc_info=fault)
    reason = f"{stage} its figures failed ({described(fault)}). The run's log shows where"
    store.query("DELETE FROM faults WHERE sha256 = ?", sha256)
    store.query("INSERT INTO faults VALUES (?, ?, ?, ?)", sha256, stage, version, reason)


def clear_faults(store: Store, stage: str, version: str) -> None:
    """Of other versions of the stage."""
    store.query("DELETE FROM faults WHERE stage = ? AND version <> ?", stage, version)


def reading_ids(store: Store) -> list[int]:
    """In the order of their arrival."""
    return store.query("SELECT reading_id FROM readings ANTI JOIN faults USING (sha256) ORDER BY 1")[:, 0].to_list()
