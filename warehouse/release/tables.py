"""The files of a version of the marts, and the tables that they make up."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import polars as pl
import pyarrow.parquet as pq

from warehouse.marts.definition import COMPANY_KEY, Mart
from warehouse.release.fingerprints import file_digest

_FEW = 20  # narrowing a table pays if it has over this many rows for each company wanted


class Partition(NamedTuple):
    """What one file holds of its table: all, one fiscal year, or a numbered share of either."""

    year: int | None = None
    number: int | None = None


class Scope(NamedTuple):
    """What a builder is to see of an input. With nothing set, all of it."""

    partitions: Collection[Partition] | None = None
    keys: pl.DataFrame | None = None


EVERYTHING = Scope()


class File(NamedTuple):
    """One Parquet file of a version, as state.json lists it."""

    path: str  # within its version: marts/NAME/… or, for a working table, work/NAME/…
    year: int | None = None
    rows: int = 0
    digest: str = ""
    stamp: str = ""
    number: int | None = None

    @property
    def table(self) -> str:
        return self.path.split("/", 2)[1]

    @property
    def partition(self) -> Partition:
        return Partition(self.year, self.number)

    def is_within(self, partitions: Collection[Partition]) -> bool:
        return self.partition in partitions or Partition(self.year) in partitions

    @classmethod
    def written(cls, folder: Path, path: Path, partition: Partition) -> "File":
        rows, name = pq.read_metadata(path).num_rows, path.relative_to(folder).as_posix()
        return cls(name, partition.year, rows, file_digest(path), size_and_time(path), partition.number)


class BuiltPart(NamedTuple):
    """The files of a part, or of one year or partition of it, with the fingerprint that they were built from."""

    fingerprint: str
    files: list[File]


@dataclass(frozen=True)
class Table:
    """A mart or a working table, as some of its Parquet files. Nothing is read until `scan` is collected."""

    folder: Path
    files: Sequence[File]
    mart: Mart | None
    companies: pl.DataFrame | None = None  # a scan gives their rows alone, though `rows` counts all
    changes: pl.DataFrame | None = None  # the keys of the rows that differ from the published ones, if they are known

    @property
    def rows(self) -> int:
        return sum(file.rows for file in self.files)

    @property
    def is_empty(self) -> bool:
        return not self.rows

    @property
    def partitions(self) -> dict[Partition, int]:
        """Each partition with its number of rows, in the order in which they are scanned."""
        return {file.partition: file.rows for file in sorted(self.files)}

    @property
    def years(self) -> list[int]:
        return sorted({file.year for file in self.files if file.year is not None})

    def scan(self) -> pl.LazyFrame:
        if not self.files and self.mart:
            return self.mart.no_rows.lazy()
        if self.companies is None:
            return self._scan(self.files)
        if not (holders := self.holding(self.companies)):
            return self._scan(self.files[:1]).clear()
        rows = self._scan(holders).filter(_has_id_of(self.companies))  # so that the others' rows are not decoded
        return rows.join(self.companies.lazy(), on=COMPANY_KEY, how="semi", maintain_order="left")

    def _scan(self, files: Sequence[File]) -> pl.LazyFrame:
        return scan_files([self.folder / file.path for file in sorted(files)])

    def holding(self, companies: pl.DataFrame) -> list[File]:
        """The files that hold the id of one of these companies, in whichever country."""
        if companies.is_empty():
            return []
        known = _answers(int(companies["company_id"].unique().hash().sum()))
        unknown = [file for file in self.files if file.digest not in known]
        is_wanted = _has_id_of(companies).any()
        answers = pl.collect_all(self._scan([file]).select(is_wanted) for file in unknown)
        holders = {file for file, answer in zip(unknown, answers, strict=True) if answer.item()}
        known |= {file.digest: file in holders for file in unknown}
        return [file for file in self.files if file in holders or known.get(file.digest)]

    def of_companies(self, companies: pl.DataFrame | None) -> "Table":
        """The table with just these companies' rows, or with None all."""
        return replace(self, companies=companies)

    def narrowed_to(self, companies: pl.DataFrame | None) -> "Table":
        """The table with at least these companies' rows. The others' are left out only if that saves time."""
        return self.of_companies(companies) if companies is not None and _FEW * len(companies) < self.rows else self

    def without_files_of(self, other: "Table") -> "Table":
        """The table less the files that another has too."""
        digests = {file.digest for file in other.files}
        return replace(self, files=[file for file in self.files if file.digest not in digests])

    def of_years(self, years: Collection[int]) -> "Table":
        return replace(self, files=[file for file in self.files if file.year is None or file.year in years])

    def of_partitions(self, partitions: Collection[Partition]) -> "Table":
        return replace(self, files=[file for file in self.files if file.is_within(partitions)])

    def value(self, scope: Scope) -> "Table":
        if scope.keys is not None:
            return self.of_companies(scope.keys)
        return self if scope.partitions is None else self.of_partitions(scope.partitions)

    def digest(self, scope: Scope = EVERYTHING) -> object:
        return sorted((file.path, file.digest) for file in self.value(scope).files)


@lru_cache(maxsize=16)
def _answers(ids_digest: int) -> dict[str, bool]:
    """A cache, for one set of ids, of whether the file with each digest holds any. Many parts ask the same."""
    return {}


def _has_id_of(companies: pl.DataFrame) -> pl.Expr:
    return pl.col("company_id").is_in(companies["company_id"].implode())


def scan_files(files: list[Path], row_index_name: str | None = None) -> pl.LazyFrame:
    """The files' rows. A row index that was added later would keep a filter from being applied as they are read."""
    return pl.scan_parquet(files, glob=False, hive_partitioning=False, row_index_name=row_index_name)


def size_and_time(path: Path) -> str:
    """A file's stamp, by which it is taken to be unchanged."""
    status = path.stat()
    return f"{status.st_size}:{status.st_mtime_ns}"
