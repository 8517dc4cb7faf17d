"""What was read from each content. A content has one reading, which a newer one replaces."""

import logging
from collections.abc import Iterable, Iterator, Sequence

import polars as pl

from extract.faults import culprits, described
from transform.mapping.canonical import canonical_schemas
from warehouse.store import versions
from warehouse.store.batches import Batch, KeyedReading, as_batch, unstorable
from warehouse.store.codes import StoreCode
from warehouse.store.database import Store, is_environment_fault
from warehouse.store.files import names_of
from warehouse.store.schema import BY_READING, BY_STATEMENT

log = logging.getLogger(__name__)
_RECORDS_AT_A_TIME = 8 * 122_880  # whole row groups of DuckDB's
_HELD = "SELECT sha256 FROM files UNION ALL SELECT refused_sha256 FROM files UNION ALL SELECT sha256 FROM deliveries"
_KEPT_OF_A_BATCH = {
    **dict.fromkeys(("readings", "panel_years", "raw_events", "raw_portfolio", "ledger_sections"), "true"),
    "raw_panel": "is_correction",
    # A register's records tell whether a deletion is the company's, or only that of an earlier record.
    "raw_companies": """source IN ('ares', 'dataor') AND EXISTS (
        FROM raw_events e WHERE e.reading_id = t.reading_id AND e.company_id = t.company_id AND event = 'dissolved'
    )""",
}


def known_contents(store: Store, digests: Iterable[str], outdated_provenances: Sequence[str] = ()) -> dict[str, bool]:
    """The contents that already have a reading, each with whether it is out of date."""
    wanted = pl.DataFrame({"sha256": list(digests)}, {"sha256": pl.String})
    known = store.query("SELECT sha256, basis, is_trimmed FROM readings SEMI JOIN wanted USING (sha256)", wanted=wanted)
    is_outdated = pl.col("basis").is_in(list(outdated_provenances)) | pl.col("is_trimmed").is_not_null()
    return dict(known.select("sha256", is_outdated).rows())


def commit_batch(store: Store, batch: Batch, replaces: bool) -> dict[str, BaseException]:
    """Stores a batch. A reading that cannot be stored becomes a rejection, and its fault is returned by SHA-256."""

    def commit(part: Batch) -> None:
        with store.transaction():
            if replaces:
                _forget(store, "sha256 IN (SELECT sha256 FROM again)", again=part.frames["readings"])
            add(store, part)

    faults = {}
    for index, fault in culprits(range(len(batch)), lambda ids: commit(batch.only(ids)), is_environment_fault):
        sha256, provenance = batch.frames["readings"]["sha256", "basis"].row(index)
        commit(as_batch([KeyedReading(sha256, provenance, unstorable(fault))]))
        faults[sha256] = fault
    return faults


def add(store: Store, batch: Batch) -> None:
    """Inserts a batch under the next free ids, within the caller's transaction."""
    first = {name: int(store.fact(f"next_{name}", "0")) for name in ("reading_id", "statement_id")}
    for table, frame in batch.frames.items():
        shifted = (pl.col(name).cast(pl.UInt64) + start for name, start in first.items() if name in frame)
        store.insert(table, frame.with_columns(shifted))
    is_ledger_only: dict[int, bool] = {}
    for index, kind, parquet in batch.records:
        reading_id = first["reading_id"] + index
        for records in _slices(parquet):
            _add_records(store, kind, records, reading_id)
            is_of_a_ledger = kind == "portfolio" or ("source" in records and records["source"][0] == "portfolio")
            is_ledger_only[reading_id] = is_of_a_ledger and is_ledger_only.get(reading_id, True)
    if ledgers := [reading_id for reading_id, is_only in is_ledger_only.items() if is_only]:
        store.query("UPDATE readings SET is_ledger_only = true WHERE list_contains(?, reading_id)", ledgers)
    for name, table in (("reading_id", "readings"), ("statement_id", "raw_statements")):
        if len(ids := batch.frames[table][name]):
            store.set_fact(f"next_{name}", first[name] + ids[-1] + 1)


def _slices(parquet: bytes) -> Iterator[pl.DataFrame]:
    """A table's records, some at a time. Unpacked whole, a registry's panel would be the peak of a run's memory."""
    records = pl.scan_parquet(parquet)
    for start in range(0, records.select(pl.len()).collect().item(), _RECORDS_AT_A_TIME):
        yield records.slice(start, _RECORDS_AT_A_TIME).collect()


def _add_records(store: Store, kind: str, records: pl.DataFrame, reading_id: int) -> None:
    records = records.with_columns(reading_id=pl.lit(reading_id, pl.UInt64))
    if kind == "panel":
        amounts = [name for name, dtype in records.schema.items() if dtype == pl.Float64 and name != "unit"]
        for name in sorted(set(amounts) - set(store.connection.table("raw_panel").columns)):
            store.connection.execute(f'ALTER TABLE raw_panel ADD COLUMN "{name}" DOUBLE')
        years = records.group_by("reading_id", fiscal_year=pl.col("period_end").dt.year()).agg(rows=pl.len())
        store.insert("panel_years", years.with_columns(amounts=pl.lit(amounts, pl.List(pl.String))))
    if kind == "portfolio":
        store.insert("ledger_sections", _sections(records))
    store.insert(f"raw_{kind}", records)


def _sections(positions: pl.DataFrame) -> pl.DataFrame:
    facts = "is_unproved", "says_receivables", "doubted_day", "is_month_first"
    by = [name for name in ("reading_id", "sheet", "as_of", "portfolio", *facts) if name in positions]
    return positions.group_by(by).agg(rows=pl.len())


def forget_replaced_readings(store: Store, in_use: int) -> None:
    """Deletes the readings of files' earlier versions, but for ledgers. There are none if all others are `in_use`."""
    replaced_ledgers = "SELECT count(DISTINCT sha256) FROM deliveries ANTI JOIN files USING (sha256)"
    if store.query(f"SELECT count(*) - ({replaced_ledgers}) FROM readings").item() == in_use:
        return
    with store.transaction():
        _forget(store, f"NOT EXISTS (FROM ({_HELD}) held WHERE held.sha256 = readings.sha256)")


def trim_earlier_batches(store: Store) -> None:
    """Deletes all but the events, corrections and positions of each content that is left only as an earlier batch."""
    batches = store.query("""
        SELECT reading_id FROM readings
        WHERE is_trimmed IS NULL AND sha256 IN (SELECT sha256 FROM files WHERE batch > 0)
            AND NOT EXISTS (FROM files WHERE files.sha256 = readings.sha256 AND batch IS NULL)
    """)
    if batches.is_empty():
        return
    is_batch = "reading_id IN (FROM batches)"
    with store.transaction():
        _forget_statements(store, batches)
        for table in BY_READING:
            goes = f"NOT coalesce({_KEPT_OF_A_BATCH.get(table, 'false')}, false)"
            store.query(f"DELETE FROM {table} t WHERE {is_batch} AND {goes}", batches=batches)
        trimmed = "is_trimmed = true, basis = '{}', outline = NULL, warnings = []"  # there is nothing to read again
        store.query(f"UPDATE readings SET {trimmed} WHERE {is_batch}", batches=batches)


def _forget(store: Store, where: str, **frames: pl.DataFrame) -> None:
    """Deletes the readings that meet a condition, with all that was made of them."""
    readings = store.query(f"SELECT reading_id, sha256 FROM readings WHERE {where}", **frames)
    if readings.is_empty():
        return
    _forget_statements(store, readings)
    store.delete(BY_READING, readings["reading_id"])
    store.delete(["faults"], readings["sha256"])


def _forget_statements(store: Store, readings: pl.DataFrame) -> None:
    statements = store.query("SELECT statement_id FROM raw_statements SEMI JOIN gone USING (reading_id)", gone=readings)
    store.delete([*BY_STATEMENT, *(canonical_schemas() if store.fact("mapping") else ())], statements["statement_id"])


def set_aside(store: Store, reading_id: int, stage: str, version: str, fault: BaseException) -> None:
    """Takes a content out of use, until the stage that failed on it has another version."""
    sha256 = store.query("SELECT sha256 FROM readings WHERE reading_id = ?", reading_id).item()
    log.error("%s failed on %s, which is set aside", stage, ", ".join(names_of(store, sha256)), exc_info=fault)
    reasons = StoreCode[f"{stage.upper()}_FAILED"].finding(error=described(fault)).texts()
    store.query("DELETE FROM faults WHERE sha256 = ?", sha256)
    store.query("INSERT INTO faults VALUES (?, ?, ?, ?, ?)", sha256, stage, version, *reasons)
    versions.fall_back(store, sha256)


def clear_faults(store: Store, stage: str, version: str) -> None:
    """Puts back into use the contents on which another version of this stage failed."""
    if len(cleared := store.query("FROM faults WHERE stage = ? AND version <> ?", stage, version)):
        versions.try_again(store, cleared)
        store.query("DELETE FROM faults WHERE stage = ? AND version <> ?", stage, version)


def reading_ids(store: Store) -> list[int]:
    """The ids of the readings on which no stage has failed, in the order of their arrival."""
    return store.query("SELECT reading_id FROM readings ANTI JOIN faults USING (sha256) ORDER BY 1")[:, 0].to_list()
