"""Writes marts as Parquet with plain types, and in row groups small enough to skip."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from itertools import chain
from pathlib import Path

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

from warehouse.marts.definition import Mart

ROW_GROUP = 125_000


class Writer:
    """Takes rows a piece at a time. Arrow's schema is not stored, so a dictionary column is plain text to readers."""

    def __init__(self, path: Path, mart: Mart | None) -> None:
        self.path, self.mart = path, mart
        self._file: pq.ParquetWriter | None = None

    def write(self, frame: pl.DataFrame) -> None:
        for piece in frame.iter_slices(ROW_GROUP) if len(frame) else [frame]:
            rows = self.mart.conform(piece) if self.mart and not self.mart.has_more_columns else piece
            self.write_table(rows.to_arrow())

    def write_table(self, table: pa.Table) -> None:
        if self._file is None:
            repetitive = [field.name for field in table.schema if not pa.types.is_floating(field.type)]
            self._file = pq.ParquetWriter(self.path, table.schema, use_dictionary=repetitive, store_schema=False)
        self._file.write_table(table)

    def close(self) -> None:
        if self._file:
            self._file.close()


def write_frames(frames: Iterable[pl.DataFrame], path: Path, mart: Mart | None) -> None:
    with closing(Writer(path, mart)) as writer:
        for frame in frames:
            writer.write(frame)


class YearWriter:
    """Writes a part's tables for some fiscal years, a file to a year."""

    def __init__(self, years: list[int], path: Callable[[str, int], Path], marts: Mapping[str, Mart]) -> None:
        self.years, self._path, self._marts = years, path, marts
        self.written: list[tuple[Path, int]] = []

    def open(self, table: str, year: int) -> Writer:
        """For rows that come in pieces. There must be at least one."""
        path = self._path(table, year)
        self.written.append((path, year))
        return Writer(path, self._marts.get(table))

    def write_pieces(self, table: str, year: int, pieces: Iterable[pl.DataFrame]) -> None:
        filled = (piece for piece in pieces if not piece.is_empty())
        if (first := next(filled, None)) is not None:
            with closing(self.open(table, year)) as writer:
                for piece in chain([first], filled):
                    writer.write(piece)

    def write(self, table: str, frame: pl.DataFrame) -> None:
        for year, rows in self.by_year(frame).items():
            self.write_pieces(table, year, [rows])

    def by_year(self, frame: pl.DataFrame) -> dict[int, pl.DataFrame]:
        fiscal_year = pl.col("fiscal_year") if "fiscal_year" in frame else pl.col("period_end").dt.year()
        return {year: frame if len(self.years) == 1 else frame.filter(fiscal_year == year) for year in self.years}


def score_table(mart: Mart, keys: pl.DataFrame, coded: pl.DataFrame, labels: dict[str, list[str]]) -> pa.Table:
    """Rows of `scores` from codes. Spelling out their text first would take several times as long."""
    keys = mart.conform(keys)

    def column(name: str) -> pa.Array:
        if name in labels:
            return pa.DictionaryArray.from_arrays(
                coded[name].cast(pl.Int32).to_arrow(), pa.array(labels[name], pa.string())
            )
        if name in coded:
            return coded[name].to_arrow()
        values = keys[name].to_arrow()
        return (values.dictionary_encode() if mart.schema[name] == pl.String else values).take(coded["row"].to_arrow())

    return pa.table({name: column(name) for name in mart.columns})
