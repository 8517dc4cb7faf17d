"""Writes marts as Parquet with plain types, and in row groups small enough to skip."""

from collections.abc import Iterable
from contextlib import closing
from pathlib import Path

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

from warehouse.marts import MARTS, Mart

ROW_GROUP = 125_000


class Writer:
    """Takes rows a piece at a time. Arrow's schema is not stored, so a dictionary column is plain text to readers."""

    def __init__(self, path: Path, mart: Mart | None) -> None:
        self.path, self.mart = path, mart
        self._file: pq.ParquetWriter | None = None

    def write(self, frame: pl.DataFrame) -> None:
        for piece in frame.iter_slices(ROW_GROUP) if len(frame) else [frame]:
            self.write_table((self.mart.conform(piece) if self.mart else piece).to_arrow())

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


def score_table(keys: pl.DataFrame, coded: pl.DataFrame, labels: dict[str, list[str]]) -> pa.Table:
    """Rows of `scores` from codes. Spelling out their text first would take several times as long."""
    mart = MARTS["scores"]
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
