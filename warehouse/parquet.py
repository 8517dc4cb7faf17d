"""Writes marts as Parquet with plain types, and in row groups small enough to skip."""

from collections.abc import Iterable
from pathlib import Path

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

from warehouse.marts import Mart

_ROW_GROUP = 122_880


def write_frame(frame: pl.DataFrame, path: Path, mart: Mart | None) -> None:
    write_frames([frame], path, mart)


def write_frames(frames: Iterable[pl.DataFrame], path: Path, mart: Mart | None) -> None:
    """Writes as the frames come, so only one need be in memory. There must be at least one."""
    writer = None
    for frame in frames:
        table = (mart.conform(frame) if mart else frame).to_arrow()
        if writer is None:
            repetitive = [field.name for field in table.schema if not pa.types.is_floating(field.type)]
            writer = pq.ParquetWriter(path, table.schema, use_dictionary=repetitive, store_schema=False)
        writer.write_table(table, _ROW_GROUP)
    if writer:
        writer.close()
