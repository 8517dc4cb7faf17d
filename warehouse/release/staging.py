"""A new version of the marts, built aside. What is unchanged is linked from the last one."""

import shutil
from collections import Counter
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import polars as pl

from warehouse.marts.definition import Mart
from warehouse.release.parquet import write_empty
from warehouse.release.parts import Part
from warehouse.release.published import Published
from warehouse.release.tables import BuiltPart, File, Partition, Table, size_and_time
from warehouse.release.writing import PartWriter


class Staging:
    """The next version of the marts, while it is built in DATA/staging."""

    def __init__(self, data: Path, published: Published, marts: Mapping[str, Mart], parts: Sequence[Part]) -> None:
        self.folder, self.published, self.marts = data.resolve() / "staging", published, marts
        self.parts: dict[str, BuiltPart] = {}
        self._changes: dict[str, pl.DataFrame] = {}
        self._writers = Counter(table for part in parts for table in part.writes)

    def start(self) -> None:
        self.abandon()
        self.folder.mkdir()

    def add_empty_marts(self) -> None:
        filled = {file.table for built in self.parts.values() for file in built.files}
        for name, mart in self.marts.items():
            if name not in filled:
                write_empty(_made(self.folder / f"marts/{name}/empty.parquet"), mart)

    def table(self, name: str) -> Table:
        files = [file for built in self.parts.values() for file in built.files if file.table == name]
        return Table(self.folder, files, self.marts.get(name), changes=self._changes.get(name))

    def abandon(self) -> None:
        self.parts, self._changes = {}, {}
        shutil.rmtree(self.folder, ignore_errors=True)

    def note_changes(self, table: str, keys: pl.DataFrame) -> None:
        """Spares the parts that follow this table a comparison of its two versions."""
        if self._writers[table] == 1:
            self._changes[table] = keys

    def linked(self, file: File) -> File:
        """Hard-links or copies a published file into this version."""
        source, target = self.published.folder / file.path, _made(self.folder / file.path)
        try:
            target.hardlink_to(source)
        except OSError:
            shutil.copyfile(source, target)
        return file._replace(stamp=size_and_time(target))

    def writer(self, part: Part, partitions: list[Partition]) -> PartWriter:
        return PartWriter(partitions, partial(self._path, part), self.marts)

    def described(self, writer: PartWriter) -> list[File]:
        """The files that a writer wrote, with their counts and digests."""
        with ThreadPoolExecutor(pl.thread_pool_size()) as pool:
            return list(pool.map(lambda written: File.written(self.folder, *written), writer.written))

    def _path(self, part: Part, table: str, partition: Partition) -> Path:
        if table not in part.writes:
            raise ValueError(f"the part {part.name} does not declare that it writes {table}")
        is_named = partition.year is None or (self._writers[table] > 1 and part.name != table)
        name = (partition.year, is_named and part.name, partition.number and f"{partition.number:05}")
        place = "marts" if table in self.marts else "work"
        return _made(self.folder / place / table / f"{'_'.join(map(str, filter(None, name)))}.parquet")


def _made(path: Path) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    return path
