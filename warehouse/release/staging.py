"""A new version of the marts, built aside. A part whose fingerprint is unchanged is linked from the last one."""

import logging
import shutil
import time
from collections import ChainMap
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import polars as pl

from warehouse.marts.definition import Mart
from warehouse.progress import Meter, tracked
from warehouse.release.parquet import YearWriter, write_frames
from warehouse.release.parts import Input, Part
from warehouse.release.published import Published
from warehouse.release.tables import Built, File, Table, stamp_of

log = logging.getLogger(__name__)
_BATCH_ROWS = 200_000


class Staging:
    def __init__(self, data: Path, published: Published, marts: Mapping[str, Mart], meter: Meter) -> None:
        self.meter = meter
        self.folder, self.published, self.marts = data.resolve() / "staging", published, marts
        self.parts: dict[str, Built] = {}

    def start(self) -> None:
        self.abandon()
        self.folder.mkdir()

    def build(self, parts: Sequence[Part], outside: Mapping[str, Input], code: str) -> None:
        tables: dict[str, Input] = {}
        inputs = ChainMap(tables, dict(outside))
        for part in parts:
            start = time.monotonic()
            rows = inputs[part.by_year_of].rows_by_year() if part.by_year_of else {}
            wanted = {year: part.fingerprint(code, inputs, year) for year in (rows if part.by_year_of else [None])}
            stale = {year: own for year, own in wanted.items() if not self._carry_over(_key(part, year), own)}
            if None in stale:
                self._record(part, stale, self._build_whole(part, inputs))
            if due := {year: count for year, count in rows.items() if year in stale}:
                self._build_years(part, inputs, due, stale)
            tables |= {name: self.table(name) for name in part.writes}
            kept = len(wanted) - len(stale)
            log.info("part %s: %d built, %d kept, in %.2f s", part.name, len(stale), kept, time.monotonic() - start)

    def add_empty_marts(self) -> None:
        for name, mart in self.marts.items():
            if not self.table(name).files:
                write_frames(
                    [pl.DataFrame(schema=mart.schema)], _made(self.folder / f"marts/{name}/empty.parquet"), mart
                )

    def table(self, name: str) -> Table:
        files = [file for built in self.parts.values() for file in built.files if file.table == name]
        return Table(self.folder, files, self.marts.get(name))

    def abandon(self) -> None:
        self.parts = {}
        shutil.rmtree(self.folder, ignore_errors=True)

    def _carry_over(self, key: str, fingerprint: str) -> bool:
        before = self.published.parts.get(key)
        if not before or before.fingerprint != fingerprint or not all(map(self.published.is_intact, before.files)):
            return False
        for file in before.files:
            _link(self.published.folder / file.path, _made(self.folder / file.path))
        self.parts[key] = Built(fingerprint, [f._replace(stamp=stamp_of(self.folder / f.path)) for f in before.files])
        return True

    def _build_years(
        self, part: Part, inputs: Mapping[str, Input], rows: dict[int, int], fingerprints: Mapping
    ) -> None:
        with self.meter(f"Building {part.name}") as advance:
            for years in tracked(list(_year_batches(rows)), advance, lambda batch: sum(rows[year] for year in batch)):
                writer = YearWriter(years, partial(self._path, part), self.marts)
                part.build(writer, **part.arguments(inputs, years))
                self._record(part, {year: fingerprints[year] for year in years}, writer.written)

    def _build_whole(self, part: Part, inputs: Mapping[str, Input]) -> list[tuple[Path, int | None]]:
        written: list[tuple[Path, int | None]] = []
        for table, frame in part.build(**part.arguments(inputs, None)).items():
            if not frame.is_empty():
                written.append((self._path(part, table, None), None))
                write_frames([frame], written[-1][0], self.marts.get(table))
        return written

    def _path(self, part: Part, table: str, year: int | None) -> Path:
        if table not in part.writes:
            raise ValueError(f"the part {part.name} does not declare that it writes {table}")
        return _made(
            self.folder / ("marts" if table in self.marts else "work") / table / f"{year or part.name}.parquet"
        )

    def _record(self, part: Part, fingerprints: Mapping, written: Sequence[tuple[Path, int | None]]) -> None:
        def describe(path: Path, year: int | None) -> File:
            return File.written(self.folder, path.relative_to(self.folder).as_posix(), year)

        with ThreadPoolExecutor(pl.thread_pool_size()) as pool:
            files = list(pool.map(lambda pair: describe(*pair), written))
        for year, fingerprint in fingerprints.items():
            self.parts[_key(part, year)] = Built(fingerprint, [file for file in files if file.year == year])


def _key(part: Part, year: int | None) -> str:
    return part.name if year is None else f"{part.name}/{year}"


def _year_batches(rows_by_year: dict[int, int]) -> Iterator[list[int]]:
    """Small years go together, to share the cost of planning. Memory follows the largest year."""
    batch: list[int] = []
    for year, rows in sorted(rows_by_year.items()):
        if batch and rows + sum(rows_by_year[other] for other in batch) > _BATCH_ROWS:
            yield batch
            batch = []
        batch.append(year)
    if batch:
        yield batch


def _made(path: Path) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    return path


def _link(source: Path, target: Path) -> None:
    try:
        target.hardlink_to(source)
    except OSError:
        shutil.copyfile(source, target)
