"""Writes marts as Parquet with plain types, and in row groups small enough to skip."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, closing
from itertools import chain
from pathlib import Path

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

from warehouse.marts.definition import Mart
from warehouse.release.tables import Piece, Table

ROW_GROUP = 125_000


class Writer:
    """Takes rows a few at a time. Arrow's schema is not stored, so a dictionary column is plain text to readers."""

    def __init__(self, path: Path, mart: Mart | None) -> None:
        self.path, self.mart = path, mart
        self._file: pq.ParquetWriter | None = None

    def write(self, frame: pl.DataFrame) -> None:
        for group in frame.iter_slices(ROW_GROUP) if len(frame) else [frame]:
            rows = self.mart.conform(group) if self.mart and not self.mart.has_more_columns else group
            self.write_table(rows.to_arrow())

    def write_table(self, table: pa.Table) -> None:
        if self._file is None:
            repetitive = [field.name for field in table.schema if not pa.types.is_floating(field.type)]
            self._file = pq.ParquetWriter(
                self.path, table.schema, use_dictionary=repetitive, store_schema=False, write_statistics=bool(self.mart)
            )
        self._file.write_table(table)

    def close(self) -> None:
        if self._file:
            self._file.close()


def write_frames(frames: Iterable[pl.DataFrame], path: Path, mart: Mart | None) -> None:
    with closing(Writer(path, mart)) as writer:
        for frame in frames:
            writer.write(frame)


def read_in_groups(path: Path) -> Iterator[pl.DataFrame]:
    with pq.ParquetFile(path) as file:
        for group in range(file.num_row_groups):
            yield pl.DataFrame(file.read_row_group(group))


class PartWriter:
    """Writes some pieces of a part's tables, a file to a piece."""

    def __init__(self, pieces: Sequence[Piece], path: Callable[[str, Piece], Path], marts: Mapping[str, Mart]) -> None:
        self.pieces, self._path, self._marts = pieces, path, marts
        self.written: list[tuple[Path, Piece]] = []

    @property
    def years(self) -> list[int]:
        return sorted({piece.year for piece in self.pieces if piece.year is not None})

    def open(self, table: str, piece: Piece) -> Writer:
        """For rows that come a few at a time. There must be some."""
        path = self._path(table, piece)
        self.written.append((path, piece))
        return Writer(path, self._marts.get(table))

    def write_stream(self, table: str, piece: Piece, frames: Iterable[pl.DataFrame | pa.Table]) -> None:
        filled = (frame for frame in frames if len(frame))
        if (first := next(filled, None)) is not None:
            with closing(self.open(table, piece)) as writer:
                for frame in chain([first], filled):
                    (writer.write if isinstance(frame, pl.DataFrame) else writer.write_table)(frame)

    def write(self, table: str, frame: pl.DataFrame) -> None:
        """For pieces of different years."""
        fiscal_year = pl.col("fiscal_year") if "fiscal_year" in frame else pl.col("period_end").dt.year()
        for piece in self.pieces:
            rows = frame if len(self.pieces) == 1 or frame.is_empty() else frame.filter(fiscal_year == piece.year)
            self.write_stream(table, piece, [rows])

    def write_beside(self, table: str, frame: pl.DataFrame, other: Table) -> None:
        """A frame that has a row for each of another table's, in the same pieces."""
        self.write_computed([table], frame, other.pieces, lambda rows: rows, lambda file, _, rows: file.write(rows))

    def write_computed(
        self,
        tables: Sequence[str],
        panel: pl.DataFrame,
        sizes: Mapping[Piece, int],
        compute: Callable[[pl.DataFrame], pl.DataFrame],
        write: Callable[[Writer, str, pl.DataFrame], None],
    ) -> None:
        """Computes a panel that has these pieces a slice at a time, and writes each table's rows from the result.

        A Parquet writer uses one core, so they run side by side, and beside the computing of the next slices.
        """

        def write_after(earlier: Future | None, file: Writer, table: str, rows: pl.DataFrame) -> None:
            if earlier:
                earlier.result()
            write(file, table, rows)

        last: dict[Writer, Future] = {}
        under_way: deque[list[Future]] = deque()
        with ExitStack() as stack, ThreadPoolExecutor(pl.thread_pool_size()) as pool:
            files = {
                (table, piece): stack.enter_context(closing(self.open(table, piece)))
                for table in tables
                for piece in sizes
            }
            start = 0
            for shares in _slices(sizes):
                computed = compute(panel.slice(start, sum(shares.values())))
                start += len(computed)
                under_way.append([])
                for piece, size in shares.items():
                    rows, computed = computed[:size], computed[size:]
                    for table in tables:
                        file = files[table, piece]
                        last[file] = pool.submit(write_after, last.get(file), file, table, rows)
                        under_way[-1].append(last[file])
                for job in under_way.popleft() if len(under_way) > 1 else ():
                    job.result()
            for job in last.values():
                job.result()


def _slices(sizes: Mapping[Piece, int]) -> list[dict[Piece, int]]:
    """Each piece is cut on its own, so that its file does not depend on the pieces before it."""
    slices: list[dict[Piece, int]] = [{}]
    for piece, size in sizes.items():
        for start in range(0, size, ROW_GROUP):
            share = min(ROW_GROUP, size - start)
            if sum(slices[-1].values()) + share > ROW_GROUP:
                slices.append({})
            slices[-1][piece] = share
    return slices


def spelt_out(mart: Mart, keys: pl.DataFrame, coded: pl.DataFrame, labels: Mapping[str, Sequence[str]]) -> pa.Table:
    """A mart's rows, from codes for `labels` and each one's `turn` in `keys`, which has the other columns.

    Text stays in dictionaries, which is several times quicker to write.
    """
    turns = coded["turn"] - (first := coded["turn"][0])
    keys, rows = mart.conform(keys[first : coded["turn"][-1] + 1]), turns.to_arrow()

    def column(name: str) -> pa.Array:
        if name in labels:
            return pa.DictionaryArray.from_arrays(
                coded[name].cast(pl.Int32).to_arrow(), pa.array(labels[name], pa.string())
            )
        if name in coded:
            return coded[name].to_arrow()
        values = keys[name].to_arrow()
        return (values.dictionary_encode() if mart.schema[name] == pl.String else values).take(rows)

    return pa.table({name: column(name) for name in mart.columns})
