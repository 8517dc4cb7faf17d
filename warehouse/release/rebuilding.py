"""Builds as little of each part as its division allows."""

import logging
import time
from collections import ChainMap
from collections.abc import Iterator, Mapping, Sequence

import polars as pl

from warehouse.progress import Meter, tracked
from warehouse.release import units
from warehouse.release.fingerprints import fingerprint
from warehouse.release.parts import ByPiece, ByUnit, Input, Part
from warehouse.release.staging import Staging
from warehouse.release.tables import EVERYTHING, Built, File, Piece, Scope, Table

log = logging.getLogger(__name__)
_BATCH_ROWS = 200_000


class Rebuilding:
    """Each way of building returns how much it built and how much it kept, in its own measure."""

    def __init__(self, staging: Staging, outside: Mapping[str, Input], code: str, meter: Meter) -> None:
        self.staging, self.published, self.code, self.meter = staging, staging.published, code, meter
        self.inputs: ChainMap[str, Input] = ChainMap({}, dict(outside))

    def build(self, parts: Sequence[Part]) -> None:
        last_readers = {name: part for part in parts for name in part.needs}
        for part in parts:
            start = time.monotonic()
            if isinstance(part.division, ByUnit):
                built, kept = self._by_units(part, part.division)
            elif part.division:
                built, kept = self._by_pieces(part, self.staging.table(part.division.of))
            else:
                built, kept = self._whole(part)
            self.inputs.update({name: self.staging.table(name) for name in part.writes})
            for name in (name for name in part.needs if last_readers[name] is part):
                self.inputs[name].release()
            log.info("part %s: %d built, %d kept, in %.2f s", part.name, built, kept, time.monotonic() - start)

    def _whole(self, part: Part) -> tuple[int, int]:
        if self.staging.carry_over(part.name, wanted := part.fingerprint(self.code, self.inputs)):
            return 0, 1
        writer = self.staging.writer(part, [Piece()])
        for table, frame in part.build(**part.arguments(self.inputs)).items():
            writer.write(table, frame)
        self.staging.parts[part.name] = Built(wanted, self.staging.described(writer))
        return 1, 0

    def _by_pieces(self, part: Part, source: Table) -> tuple[int, int]:
        """Or whole years, each of which counts as a piece here."""
        staging, is_by_piece = self.staging, isinstance(part.division, ByPiece)
        rows = source.pieces if is_by_piece else {Piece(year): source.of_years([year]).rows for year in source.years}

        def scope(pieces: list[Piece]) -> Scope:
            return Scope(pieces=pieces) if is_by_piece else Scope([piece.year for piece in pieces if piece.year])

        wanted = {piece: part.fingerprint(self.code, self.inputs, scope([piece])) for piece in rows}
        due = {piece: size for piece, size in rows.items() if not staging.carry_over(_key(part, piece), wanted[piece])}
        for batch in self._tracked(part, due, _batches(due)):
            writer = staging.writer(part, batch)
            part.build(writer, **part.arguments(self.inputs, scope(batch)))
            files = staging.described(writer)
            for piece in batch:
                own = [file for file in files if piece in (file.piece, Piece(file.year))]
                staging.parts[_key(part, piece)] = Built(wanted[piece], own)
        return len(due), len(rows) - len(due)

    def _by_units(self, part: Part, division: ByUnit) -> tuple[int, int]:
        staging, source = self.staging, self.inputs[division.of]
        basis = part.fingerprint(self.code, self.inputs)
        wanted = fingerprint(basis, source.digest(EVERYTHING))
        if staging.carry_over(part.name, wanted):
            return 0, staging.table(part.listing).rows
        earlier = self._sound_files(part, basis)
        held = Table(self.published.folder, [file for file in earlier if file.table == part.listing], None)
        plans = list(units.plans(source.ledger(), division.key, held))
        kept = {piece for plan in plans for piece in plan.kept}
        files = [staging.linked(file) for file in earlier if file.piece in kept]
        due = {piece: own for plan in plans for piece, own in plan.due.items()}
        weights = {piece: int(own["weight"].sum()) for piece, own in due.items()}
        for batch in self._tracked(part, weights, _batches(weights, is_one_to_a_year=True)):
            writer, own = staging.writer(part, batch), pl.concat(due[piece] for piece in batch)
            part.build(writer, **part.arguments(self.inputs, Scope(units=own)))
            writer.write(part.listing, own)
            files += staging.described(writer)
        for plan in plans:
            for group in plan.regrouped():
                copies = staging.copied(part, [file for file in files if file.piece in group], group[0], plan.gone)
                files = [*(file for file in files if file.piece not in group), *copies]
        staging.parts[part.name] = Built(wanted, files, basis)
        built = sum(map(len, due.values()))
        return built, staging.table(part.listing).rows - built

    def _sound_files(self, part: Part, basis: str) -> list[File]:
        """Of the last version's pieces that were built on this basis, and have no damaged file."""
        before = self.published.parts.get(part.name)
        files = before.files if before and before.basis == basis else []
        damaged = {file.piece for file in files if not self.published.is_intact(file)}
        return [file for file in files if file.piece not in damaged]

    def _tracked(self, part: Part, sizes: Mapping[Piece, int], batches: list[list[Piece]]) -> Iterator[list[Piece]]:
        if batches:
            with self.meter(f"Building {part.name}") as advance:
                yield from tracked(batches, advance, lambda batch: sum(sizes[piece] for piece in batch))


def _key(part: Part, piece: Piece) -> str:
    return "/".join(str(own) for own in (part.name, *piece) if own is not None)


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
