"""The files of a version of the marts, and the tables that they make up."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import polars as pl
import pyarrow.parquet as pq

from warehouse.marts.definition import Mart
from warehouse.release.fingerprints import file_digest


class File(NamedTuple):
    path: str  # within its version: marts/NAME/… or, for a working table, work/NAME/…
    year: int | None = None
    rows: int = 0
    digest: str = ""
    stamp: str = ""

    @property
    def table(self) -> str:
        return self.path.split("/")[1]

    @classmethod
    def written(cls, folder: Path, path: str, year: int | None) -> "File":
        file = folder / path
        return cls(path, year, pq.read_metadata(file).num_rows, file_digest(file), stamp_of(file))


class Built(NamedTuple):
    """A part, or one year of it."""

    fingerprint: str
    files: list[File]


@dataclass(frozen=True)
class Table:
    folder: Path
    files: Sequence[File]
    mart: Mart | None

    @property
    def rows(self) -> int:
        return sum(file.rows for file in self.files)

    @property
    def is_empty(self) -> bool:
        return not self.rows

    def scan(self) -> pl.LazyFrame:
        if not self.files and self.mart:
            return pl.LazyFrame(schema=self.mart.schema)
        return scan_files(sorted(self.folder / file.path for file in self.files))

    def value(self, years: Sequence[int] | None) -> "Table":
        return replace(self, files=[file for file in self.files if years is None or file.year in (None, *years)])

    def digest(self, years: Sequence[int] | None = None) -> object:
        return sorted((file.path, file.digest) for file in self.value(years).files)

    def rows_by_year(self) -> dict[int, int]:
        return {file.year: file.rows for file in self.files if file.year is not None}


def scan_files(files: list[Path]) -> pl.LazyFrame:
    return pl.scan_parquet(files, glob=False, hive_partitioning=False)


def stamp_of(path: Path) -> str:
    status = path.stat()
    return f"{status.st_size}:{status.st_mtime_ns}"
