"""Readings as rows of the store's raw tables."""

import hashlib
from itertools import chain
from operator import attrgetter

import polars as pl

from extract.reading import HEADING_FIELDS, Line, Reading
from warehouse.store.database import Batch

_TEXTS = ("mark", "label", "code", "doubtful")
_LINE = {
    name: pl.String if name in _TEXTS else pl.Int32 if name in ("page", "row") else pl.Float64 for name in Line._fields
}
_READING = ("reading_id", "sha256", "format", "status", "reason", "warnings", "has_records")
_STATEMENT = ("kind", "method", "form", "has_title", "years_back")
_CELL_NOTE = ("statement_id", "line", "amount_column", "first_reading", "accepted", "is_repair", "picture")
_statement_facts, _heading_facts = attrgetter(*_STATEMENT), attrgetter(*HEADING_FIELDS)


class BatchBuilder:
    def __init__(self) -> None:
        self.batch = Batch()
        self._readings: list[tuple] = []
        self._statements: list[tuple] = []
        self._lines: list[list[Line]] = []
        self._cell_notes: list[tuple] = []

    def add(self, sha256: str, reading: Reading) -> None:
        index = len(self._readings)
        facts = (reading.format or None, reading.status, reading.reason, reading.warnings, bool(reading.tables))
        self._readings.append((index, sha256, *facts))
        self.batch.records += [(index, kind, parquet) for kind, parquet in reading.tables]
        for statement in reading.statements:
            number = len(self._statements)
            self._statements.append((number, index, *_statement_facts(statement), *_heading_facts(statement.heading)))
            self._lines.append(statement.lines)
            self._cell_notes += [(number, *note) for note in statement.cell_notes]

    def finish(self) -> Batch:
        self.batch.frames = {
            "readings": _frame(self._readings, _READING).cast({"warnings": pl.List(pl.String)}),
            "raw_statements": _frame(self._statements, ("statement_id", "reading_id", *_STATEMENT, *HEADING_FIELDS)),
            "raw_lines": self._line_frame(),
            "raw_cell_notes": _frame(self._cell_notes, _CELL_NOTE),
        }
        return self.batch

    def _line_frame(self) -> pl.DataFrame:
        counts = pl.DataFrame({"count": [len(lines) for lines in self._lines]}, {"count": pl.Int32})
        ids = counts.select(statement_id=pl.int_range(pl.len()), line=pl.int_ranges("count")).explode("line")
        columns = zip(_LINE.items(), zip(*chain.from_iterable(self._lines), strict=True), strict=False)
        return ids.hstack([pl.Series(name, values, dtype) for (name, dtype), values in columns])


def reading_digest(reading: Reading) -> str:
    """Stands for the SHA-256 of something fetched, of which only the reading is kept."""
    return hashlib.sha256(repr(reading).encode()).hexdigest()


def _frame(rows: list[tuple], columns: tuple[str, ...]) -> pl.DataFrame:
    return pl.DataFrame(rows, list(columns), orient="row", infer_schema_length=None)
