"""A new version of the marts, built aside. What has an unchanged fingerprint is linked from the last one."""

import logging
import shutil
import time
from collections import ChainMap, Counter
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from functools import partial
from pathlib import Path

import polars as pl
import pyarrow as pa

from warehouse.marts.definition import Mart
from warehouse.progress import Meter, tracked
from warehouse.release import units
from warehouse.release.fingerprints import fingerprint
from warehouse.release.parquet import Writer, read_in_groups, without
from warehouse.release.parts import ByPiece, ByUnit, Input, Part
from warehouse.release.published import Published
from warehouse.release.tables import EVERYTHING, Built, File, Piece, Scope, Table, stamp_of
from warehouse.release.writing import PartWriter

log = logging.getLogger(__name__)
_BATCH_ROWS = 200_000


class Staging:
    def __init__(self, data: Path, published: Published, marts: Mapping[str, Mart], meter: Meter) -> None:
        self.meter = meter
        self.folder, self.published, self.marts = data.resolve() / "staging", published, marts
        self.parts: dict[str, Built] = {}
        self._writers: Counter[str] = Counter()  # how many parts write each table

    def start(self) -> None:
        self.abandon()
        self.folder.mkdir()

    def build(self, parts: Sequence[Part], outside: Mapping[str, Input], code: str) -> None:
        tables: dict[str, Input] = {}
        inputs = ChainMap(tables, dict(outside))
        self._writers = Counter(table for part in parts for table in part.writes)
        last_readers = {name: part for part in parts for name in part.needs}
        for part in parts:
            start = time.monotonic()
            if isinstance(part.division, ByUnit):
                built, kept = self._build_units(part, part.division, inputs, code)
            elif part.division:
                built, kept = self._build_pieces(part, self.table(part.division.of), inputs, code)
            else:
                built, kept = self._build_whole(part, inputs, code)
            tables |= {name: self.table(name) for name in part.writes}
            for name in (name for name in part.needs if last_readers[name] is part):
                inputs[name].release()
            log.info("part %s: %d built, %d kept, in %.2f s", part.name, built, kept, time.monotonic() - start)

    def add_empty_marts(self) -> None:
        for name, mart in self.marts.items():
            if not self.table(name).files:
                with closing(Writer(_made(self.folder / f"marts/{name}/empty.parquet"), mart)) as writer:
                    writer.write(pl.DataFrame(schema=mart.schema))

    def table(self, name: str) -> Table:
        files = [file for built in self.parts.values() for file in built.files if file.table == name]
        return Table(self.folder, files, self.marts.get(name))

    def abandon(self) -> None:
        self.parts = {}
        shutil.rmtree(self.folder, ignore_errors=True)

    def _build_whole(self, part: Part, inputs: Mapping[str, Input], code: str) -> tuple[int, int]:
        if self._carry_over(part.name, wanted := part.fingerprint(code, inputs)):
            return 0, 1
        writer = self._writer(part, [Piece()])
        for table, frame in part.build(**part.arguments(inputs)).items():
            writer.write(table, frame)
        self.parts[part.name] = Built(wanted, self._described(writer))
        return 1, 0

    def _build_pieces(self, part: Part, source: Table, inputs: Mapping[str, Input], code: str) -> tuple[int, int]:
        """Or whole years, each of which counts as a piece here."""
        is_by_piece = isinstance(part.division, ByPiece)
        rows = source.pieces if is_by_piece else {Piece(year): source.of_years([year]).rows for year in source.years}

        def scope(pieces: list[Piece]) -> Scope:
            return Scope(pieces=pieces) if is_by_piece else Scope([piece.year for piece in pieces if piece.year])

        wanted = {piece: part.fingerprint(code, inputs, scope([piece])) for piece in rows}
        due = {piece: size for piece, size in rows.items() if not self._carry_over(_key(part, piece), wanted[piece])}
        for batch in self._tracked(part, due, _batches(due)):
            writer = self._writer(part, batch)
            part.build(writer, **part.arguments(inputs, scope(batch)))
            files = self._described(writer)
            for piece in batch:
                own = [file for file in files if piece in (file.piece, Piece(file.year))]
                self.parts[_key(part, piece)] = Built(wanted[piece], own)
        return len(due), len(rows) - len(due)

    def _build_units(self, part: Part, division: ByUnit, inputs: Mapping[str, Input], code: str) -> tuple[int, int]:
        basis, source, listing = part.fingerprint(code, inputs), inputs[division.of], _listing(part)
        wanted = fingerprint(basis, source.digest(EVERYTHING))
        if self._carry_over(part.name, wanted):
            return 0, self.table(listing).rows
        earlier = self._sound_files(part, basis)
        held = Table(self.published.folder, [file for file in earlier if file.table == listing], None)
        plans = list(units.plans(source.ledger(), division.key, held))
        kept = {piece for plan in plans for piece in plan.kept}
        files = [self._linked(file) for file in earlier if file.piece in kept]
        due = {piece: own for plan in plans for piece, own in plan.due.items()}
        weights = {piece: int(own["weight"].sum()) for piece, own in due.items()}
        for batch in self._tracked(part, weights, _batches(weights, is_one_to_a_year=True)):
            writer, own = self._writer(part, batch), pl.concat(due[piece] for piece in batch)
            part.build(writer, **part.arguments(inputs, Scope(units=own)))
            writer.write(listing, own)
            files += self._described(writer)
        for plan in plans:
            for group in plan.regrouped():
                copies = self._copied(part, [file for file in files if file.piece in group], group[0], plan.gone)
                files = [*(file for file in files if file.piece not in group), *copies]
        self.parts[part.name] = Built(wanted, files, basis)
        built = sum(map(len, due.values()))
        return built, self.table(listing).rows - built

    def _sound_files(self, part: Part, basis: str) -> list[File]:
        """Of the last version's pieces that were built on this basis, and have no damaged file."""
        before = self.published.parts.get(part.name)
        files = before.files if before and before.basis == basis else []
        damaged = {file.piece for file in files if not self.published.is_intact(file)}
        return [file for file in files if file.piece not in damaged]

    def _copied(self, part: Part, files: list[File], target: Piece, gone: Mapping[Piece, pl.DataFrame]) -> list[File]:
        """Moves the rows of these files into one piece, but for those of units that have gone."""

        def rows_of(file: File) -> Iterator[pa.Table]:
            for rows in read_in_groups(self.folder / f"{file.path}.old"):
                yield without(rows, gone[file.piece]) if file.piece in gone else rows

        def copy(table: str) -> None:
            writer.write_stream(table, target, (rows for own in files if own.table == table for rows in rows_of(own)))

        # A linked file is the published one too, so it must not be written to.
        moved = [(self.folder / file.path).rename(self.folder / f"{file.path}.old") for file in files]
        writer = self._writer(part, [target])
        with ThreadPoolExecutor(pl.thread_pool_size()) as pool:
            list(pool.map(copy, {file.table for file in files}))
        for path in moved:
            path.unlink()
        return self._described(writer)

    def _carry_over(self, key: str, wanted: str) -> bool:
        before = self.published.parts.get(key)
        if not before or before.fingerprint != wanted or not all(map(self.published.is_intact, before.files)):
            return False
        self.parts[key] = before._replace(files=[self._linked(file) for file in before.files])
        return True

    def _linked(self, file: File) -> File:
        source, target = self.published.folder / file.path, _made(self.folder / file.path)
        try:
            target.hardlink_to(source)
        except OSError:
            shutil.copyfile(source, target)
        return file._replace(stamp=stamp_of(target))

    def _tracked(self, part: Part, sizes: Mapping[Piece, int], batches: list[list[Piece]]) -> Iterator[list[Piece]]:
        if batches:
            with self.meter(f"Building {part.name}") as advance:
                yield from tracked(batches, advance, lambda batch: sum(sizes[piece] for piece in batch))

    def _writer(self, part: Part, pieces: list[Piece]) -> PartWriter:
        return PartWriter(pieces, partial(self._path, part), self.marts)

    def _path(self, part: Part, table: str, piece: Piece) -> Path:
        if table not in (*part.writes, _listing(part)):
            raise ValueError(f"the part {part.name} does not declare that it writes {table}")
        is_named = piece.year is None or (self._writers[table] > 1 and part.name != table)
        name = (piece.year, is_named and part.name, piece.number and f"{piece.number:05}")
        place = "marts" if table in self.marts else "work"
        return _made(self.folder / place / table / f"{'_'.join(map(str, filter(None, name)))}.parquet")

    def _described(self, writer: PartWriter) -> list[File]:
        with ThreadPoolExecutor(pl.thread_pool_size()) as pool:
            return list(pool.map(lambda written: File.written(self.folder, *written), writer.written))


def _key(part: Part, piece: Piece) -> str:
    return "/".join(str(own) for own in (part.name, *piece) if own is not None)


def _listing(part: Part) -> str:
    """The working table of the units that each piece holds."""
    return f"units_of_{part.name}"


def _batches(sizes: Mapping[Piece, int], is_one_to_a_year: bool = False) -> list[list[Piece]]:
    """Small pieces go together, to share the cost of planning."""
    batches: list[list[Piece]] = []
    for piece, size in sizes.items():
        fits = batches and size + sum(sizes[other] for other in batches[-1]) <= _BATCH_ROWS
        if fits and not (is_one_to_a_year and batches[-1][-1].year == piece.year):
            batches[-1].append(piece)
        else:
            batches.append([piece])
    return batches


def _made(path: Path) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    return path
