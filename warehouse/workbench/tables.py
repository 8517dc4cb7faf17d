"""The small tables that the workbench saves. They are workbooks, in which a note can never run as a formula."""

import io
from collections.abc import Sequence
from pathlib import Path

import polars as pl

from extract.options import Options
from extract.reading import UnreadableError
from transform.interpret.files import read_checked
from warehouse.reports.workbook import write_workbook
from warehouse.workbench import RefusalError, Row
from warehouse.workbench.saves import Save

CORRECTIONS, MANIFEST, OVERRIDES = "_corrections.xlsx", "_manifest.xlsx", "_overrides.xlsx"
_READ_AS_WRITTEN = (
    *("company_id", "period_end", "unit", "currency", "portfolio", "file_status"),
    *("rating", "note", "valid_from", "valid_to", "end_note"),
)


def write_input(path: Path, rows: Sequence[Row], save: Save, options: Options) -> None:
    """Writes rows as an input table, with who saved them and when.

    The table is read back as a run will read it. Raises a RefusalError if that gives anything else, as it does for a
    note such as "n/a".
    """
    stamped = [{"author": save.author, "saved_at": save.saved_at} | row for row in rows]
    columns = list(dict.fromkeys([*(name for row in rows for name in row), "author", "saved_at"]))
    write_workbook(path, columns, ([row.get(name) for name in columns] for row in stamped))
    stored = _read_back(path, options)
    if lost := next((row for row in rows if not any(_is_same(row, other) for other in stored)), None):
        raise RefusalError("not_storable", lost.get("amount") or lost.get("note") or lost.get("portfolio") or "")


def _read_back(path: Path, options: Options) -> list[Row]:
    try:
        reading = read_checked(path.read_bytes(), options)
    except UnreadableError:
        return []
    tables = () if reading.status else reading.tables
    return [row for _, parquet in tables for row in pl.read_parquet(io.BytesIO(parquet)).to_dicts()]


def _is_same(written: Row, stored: Row) -> bool:
    has_amount = "item" not in written or stored.get(written["item"]) == written["amount"]
    return has_amount and all(stored.get(name) == written[name] for name in _READ_AS_WRITTEN if name in written)
