"""How a builder hands over the partitions of its tables."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, closing
from itertools import chain
from pathlib import Path

import polars as pl
import pyarrow as pa

from warehouse.marts.definition import Mart
from warehouse.release.parquet import ROW_GROUP, Writer
from warehouse.release.tables import Partition, Table

_SHARED_SLICE = 50_000  # rows. Small partitions share the cost of planning; more would only take fresh memory


class PartWriter:
    """Writes some partitions of a part's tables, a file to a partition."""

    def __init__(
        self, partitions: Sequence[Partition], path: Callable[[str, Partition], Path], marts: Mapping[str, Mart]
    ) -> None:
        self.partitions, self._path, self._marts = partitions, path, marts
        self.written: list[tuple[Path, Partition]] = []

    def open(self, table: str, partition: Partition) -> Writer:
        """A writer for rows that come a few at a time. It must be given some."""
        path = self._path(table, partition)
        self.written.append((path, partition))
        return Writer(path, self._marts.get(table))

    def write_stream(self, table: str, partition: Partition, frames: Iterable[pl.DataFrame | pa.Table]) -> None:
        """Writes frames into one partition's file, or no file if all are empty."""
        filled = (frame for frame in frames if len(frame))
        if (first := next(filled, None)) is not None:
            with closing(self.open(table, partition)) as writer:
                for frame in chain([first], filled):
                    writer.write(frame)

    def write(self, table: str, frame: pl.DataFrame) -> None:
        """Writes a frame, split by year among the partitions, which must be of different years."""
        fiscal_year = pl.col("fiscal_year") if "fiscal_year" in frame else pl.col("period_end").dt.year()
        for partition in self.partitions if len(frame) else ():
            rows = frame if len(self.partitions) == 1 else frame.filter(fiscal_year == partition.year)
            self.write_stream(table, partition, [rows])

    def write_beside(self, table: str, frame: pl.DataFrame, other: Table) -> None:
        """Writes a frame that has a row for each of another table's, in the same partitions."""
        self.write_computed([table], frame, other.partitions, lambda rows: rows, lambda file, _, rows: file.write(rows))

    def write_computed(
        self,
        tables: Sequence[str],
        panel: pl.DataFrame,
        sizes: Mapping[Partition, int],
        compute: Callable[[pl.DataFrame], pl.DataFrame],
        write: Callable[[Writer, str, pl.DataFrame], None],
    ) -> None:
        """Computes a panel that has these partitions a slice at a time, and writes each table's rows from the result.

        The writers run side by side, and beside the computing of the next slice.
        """

        def write_share(table: str, partition: Partition, rows: pl.DataFrame) -> None:
            write(files[table, partition], table, rows)
            unwritten[table, partition] -= len(rows)
            if not unwritten[table, partition]:
                files[table, partition].close()

        unwritten = {(table, partition): size for table in tables for partition, size in sizes.items()}
        with ExitStack() as stack, ThreadPoolExecutor(pl.thread_pool_size()) as pool:
            files = {place: stack.enter_context(closing(self.open(*place))) for place in unwritten}
            jobs: list[Future] = []
            for shares in _slices(sizes):
                computed = compute(panel.head(sum(shares.values())))
                panel = panel[len(computed) :]
                for job in jobs:
                    job.result()
                jobs = []
                for partition, size in shares.items():
                    jobs += [pool.submit(write_share, table, partition, computed[:size]) for table in tables]
                    computed = computed[size:]
            for job in jobs:
                job.result()


def _slices(sizes: Mapping[Partition, int]) -> list[dict[Partition, int]]:
    """The slices to compute, each with its rows of each partition.

    A partition is cut on its own, so that its file does not depend on those before it.
    """
    slices: list[dict[Partition, int]] = [{}]
    for partition, size in sizes.items():
        for start in range(0, size, ROW_GROUP):
            share = min(ROW_GROUP, size - start)
            if slices[-1] and sum(slices[-1].values()) + share > _SHARED_SLICE:
                slices.append({})
            slices[-1][partition] = share
    return slices
