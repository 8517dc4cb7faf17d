"""Writes marts as Parquet with plain types, and in row groups small enough to skip."""

import base64
import io
import shutil
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

from warehouse.marts.definition import PERIOD, Mart

ROW_GROUP = 125_000
# Only by these can a query skip row groups. Every query parses all statistics, so no others are kept.
_IN_ORDER = [*PERIOD, "file"]


class Writer:
    """Writes one Parquet file from frames, or else from Arrow tables. Readers see all text as plain strings.

    Polars writes on every core, but only a whole file. So frames wait for `close`; a table is a row group at once.
    """

    def __init__(self, path: Path, mart: Mart | None) -> None:
        self.path, self.mart = path, mart
        self._frames: list[pl.DataFrame] = []
        self._file: pq.ParquetWriter | None = None

    def write(self, rows: pl.DataFrame | pa.Table) -> None:
        if isinstance(rows, pl.DataFrame):
            self._frames.append(self.mart.conform(rows) if self.mart and not self.mart.has_more_columns else rows)
            return
        if self._file is None:
            self._file = pq.ParquetWriter(
                self.path,
                rows.schema,
                use_dictionary=[field.name for field in rows.schema if not pa.types.is_floating(field.type)],
                write_statistics=_IN_ORDER,
                write_batch_size=ROW_GROUP // 4,  # the default is so small that a quarter of the time goes on batches
                max_rows_per_page=ROW_GROUP,
                store_schema=False,
            )
        self._file.write_table(rows)

    def close(self) -> None:
        if self._file:
            self._file.close()
        if frames := self._frames:
            self._frames = []
            write_rows(self.path, pl.concat(frames).lazy(), is_mart=bool(self.mart))


def write_rows(path: Path, rows: pl.LazyFrame, is_mart: bool) -> None:
    """Writes a new file at `path`. The rows may come from the one that is there now."""
    draft, metadata = path.with_suffix(".new"), _arrow_metadata(rows.collect_schema()) if is_mart else None
    sink = partial(rows.sink_parquet, compression="snappy", statistics=is_mart, row_group_size=ROW_GROUP)
    try:
        with draft.open("wb") as file:
            sink(file, metadata=metadata)
    except pl.exceptions.PolarsError:  # it reports a full disk as some fault of the data, and Python does not
        sink(content := io.BytesIO(), metadata=metadata)
        draft.write_bytes(content.getbuffer())
    shutil.move(draft, path)  # a linked file is the published one too, so it must not be written to


def write_empty(path: Path, mart: Mart) -> None:
    pq.ParquetWriter(path, _with_plain_text(mart.schema)).close()


def _with_plain_text(schema: pl.Schema) -> pa.Schema:
    fields = schema.to_arrow(compat_level=pl.CompatLevel.oldest())
    return pa.schema(
        field.with_type(pa.string()) if pa.types.is_large_string(field.type) else field for field in fields
    )


def _arrow_metadata(schema: pl.Schema) -> dict[str, str]:
    return {"ARROW:schema": base64.b64encode(_with_plain_text(schema).serialize()).decode()}


def decoded_rows(keys: pl.DataFrame, coded: pl.DataFrame, labels: Mapping[str, Sequence[str]]) -> pa.Table:
    """A mart's rows, from `coded`, which has codes for `labels`. Its `turn` is the row of `keys` with the rest.

    `keys` has all the mart's columns. Text stays in dictionaries, which is several times quicker to write.
    """
    turns = (coded["turn"] - (first := coded["turn"][0])).to_arrow()
    keys = keys[first : coded["turn"][-1] + 1]

    def column(name: str) -> pa.Array:
        if name in labels:
            return pa.DictionaryArray.from_arrays(coded[name].to_arrow(), pa.array(labels[name], pa.string()))
        if name in coded:
            return coded[name].to_arrow()
        values = keys[name].to_arrow()
        return (values.dictionary_encode() if keys[name].dtype == pl.String else values).take(turns)

    return pa.table({name: column(name) for name in keys.columns})
