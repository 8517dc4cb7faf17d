"""Builds as little of each part as its division allows."""

import logging
import time
from collections import ChainMap, Counter
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import polars as pl

from warehouse.marts.definition import COMPANY_KEY
from warehouse.progress import Meter, tracked
from warehouse.release import partitioning
from warehouse.release.differences import changed_keys, companies_in, union_of_keys
from warehouse.release.parts import ByKey, ByPartition, Input, Part
from warehouse.release.staging import Staging
from warehouse.release.tables import BuiltPart, File, Partition, Scope, Table
from warehouse.release.updating import updated

log = logging.getLogger(__name__)
_BATCH_ROWS = 200_000


class Rebuilding:
    """Builds parts into the staging folder, and keeps from the published version what is unchanged."""

    def __init__(self, staging: Staging, outside: Mapping[str, Input], code: str, meter: Meter) -> None:
        self.staging, self.published, self.code, self.meter = staging, staging.published, code, meter
        self.inputs: ChainMap[str, Input] = ChainMap({}, dict(outside))
        self._changed_in = cache(self._compare)

    def build(self, parts: Sequence[Part]) -> None:
        for part in parts:
            start, division = time.monotonic(), part.division
            done = self._by_keys(part, division) if isinstance(division, ByKey) else self._by_partitions(part, division)
            self.inputs.update({name: self.staging.table(name) for name in part.writes})
            log.info("part %s: %s, in %.2f s", part.name, done, time.monotonic() - start)

    def _run(self, part: Part, partitions: list[Partition], scope: Scope) -> list[File]:
        """Has the builder write these partitions."""
        writer, arguments = self.staging.writer(part, partitions), part.arguments(self.inputs, scope)
        frames = part.build(writer, **arguments) if part.takes_writer else part.build(**arguments)
        for table, frame in (frames or {}).items():
            writer.write(table, frame)
        return self.staging.described(writer)

    def _changed(self, tables: Sequence[str], key: Sequence[str] = COMPANY_KEY) -> pl.DataFrame | None:
        """The keys whose rows in these tables are not the published ones. None if that cannot be told."""
        return union_of_keys(self._changed_in(table, key) for table in tables)

    def _compare(self, table: str, key: Sequence[str]) -> pl.DataFrame | None:
        now = self.staging.table(table)
        before = self.published.counterpart(table, now)
        return None if before is None else changed_keys(before, now, key)

    def _by_keys(self, part: Part, division: ByKey) -> str:
        """Builds the keys whose rows have changed in the tables that the part follows."""
        staging, wanted = self.staging, part.fingerprint(self.code, self.inputs)
        before = self.published.parts.get(part.name)
        earlier = before.files if before and before.fingerprint == wanted else None
        changed = None if earlier is None else self._changed(division.of, division.key)
        damaged = {file.year for file in earlier or () if not self.published.is_intact(file)}
        followed = [staging.table(name) for name in division.of]
        is_quiet = changed is not None and changed.is_empty() and not damaged
        plans = [] if is_quiet else list(partitioning.plans(division, followed, changed, earlier or (), damaged))
        rebuilt_years = {plan.year for plan in plans if plan.replaced is None}
        files = [staging.linked(file) for file in earlier or () if file.year not in rebuilt_years]

        due = {partition: keys for plan in plans for partition, keys in plan.due.items()}
        weights = {partition: partitioning.weight_of(keys) for partition, keys in due.items()}
        batches = _batches(weights, is_one_to_a_year=True)
        for batch in self._tracked(part, weights, batches) if division.has_ledger else batches:
            keys = [keys for partition in batch if (keys := due[partition]) is not None]
            files += self._run(part, batch, Scope(keys=pl.concat(keys) if keys else None))
        replaced = {plan.year: plan.replaced for plan in plans if plan.replaced is not None}
        if replaced:
            files = self._updated(part, files, set(due), replaced, knows_all=not rebuilt_years)
        staging.parts[part.name] = BuiltPart(wanted, files)
        if any(keys is None for keys in due.values()):
            return "all built"
        return f"{sum(len(keys) for keys in due.values() if keys is not None)} keys built"

    def _updated(
        self,
        part: Part,
        files: list[File],
        fresh: set[Partition],
        replaced: Mapping[int | None, pl.DataFrame],
        knows_all: bool,
    ) -> list[File]:
        """The part's files, once the rows in its fresh partitions have replaced the published ones."""

        def update(table: str, year: int | None) -> tuple[list[File], pl.DataFrame]:
            held = [file for file in files if (file.table, file.year) == (table, year)]
            earlier, new = ([file for file in held if (file.partition in fresh) == is_new] for is_new in (False, True))
            return updated(self.staging.folder, earlier, new, replaced[year])

        touched = list(dict.fromkeys((file.table, file.year) for file in files if file.year in replaced))
        with ThreadPoolExecutor(pl.thread_pool_size()) as pool:
            updates = list(pool.map(lambda each: update(*each), touched))
        for table in {table for table, _ in touched} if knows_all else ():
            changes = [changes for (name, _), (_, changes) in zip(touched, updates, strict=True) if name == table]
            self.staging.note_changes(table, pl.concat(changes))
        return [*(file for file in files if file.year not in replaced), *(file for new, _ in updates for file in new)]

    def _by_partitions(self, part: Part, division: ByPartition) -> str:
        """Builds the partitions whose inputs have changed. A whole year may count as one."""
        staging, source = self.staging, self.staging.table(division.of)
        rows = source.partitions
        if division.is_by_year:
            rows = {Partition(year): source.of_years([year]).rows for year in source.years}
        wanted = {partition: part.fingerprint(self.code, self.inputs, Scope([partition])) for partition in rows}
        sound = {partition for partition in rows if self.published.is_sound(_key(part, partition), wanted[partition])}
        if sound and division.looks_beyond:
            sound -= self._affected_partitions(division, source.of_partitions(sound))
        for key in (_key(part, partition) for partition in sorted(sound)):
            kept = self.published.parts[key]
            staging.parts[key] = kept._replace(files=[staging.linked(file) for file in kept.files])
        due = {partition: size for partition, size in rows.items() if partition not in sound}
        for batch in self._tracked(part, due, _batches_of_years(due) if division.looks_beyond else _batches(due)):
            files = self._run(part, batch, Scope(batch))
            for partition in batch:
                partition_files = [file for file in files if file.is_within([partition])]
                staging.parts[_key(part, partition)] = BuiltPart(wanted[partition], partition_files)
        return f"{len(due)} partitions built, {len(sound)} kept"

    def _affected_partitions(self, division: ByPartition, partitions: Table) -> set[Partition]:
        """The partitions that hold a company with a change in a followed table, or in its earlier years."""
        now = self.staging.table(division.of)
        changed, before = self._changed(division.by_company), self.published.counterpart(division.of, now)
        if changed is None or before is None:
            return set(partitions.partitions)
        gone, come = before.without_files_of(now), now.without_files_of(before)
        affected: set[Partition] = set()
        for year in partitions.years:
            earlier = range(year - division.history, year)
            due = pl.concat([changed, companies_in(gone.of_years(earlier), come.of_years(earlier))])
            affected.update(file.partition for file in partitions.of_years([year]).holding(due))
        return affected

    def _tracked(
        self, part: Part, sizes: Mapping[Partition, int], batches: list[list[Partition]]
    ) -> Iterator[list[Partition]]:
        if batches:
            with self.meter(f"Building {part.name}") as advance:
                yield from tracked(batches, advance, lambda batch: sum(sizes[partition] for partition in batch))


def _key(part: Part, partition: Partition) -> str:
    """The name of a part's partition in state.json."""
    return "/".join(str(component) for component in (part.name, *partition) if component is not None)


def _batches_of_years(sizes: Mapping[Partition, int]) -> list[list[Partition]]:
    """The partitions in batches that keep each year together, to share the reading of earlier years."""
    years: Counter[Partition] = Counter()
    for partition, size in sizes.items():
        years[Partition(partition.year)] += size
    return [[partition for partition in sizes if Partition(partition.year) in batch] for batch in _batches(years)]


def _batches(sizes: Mapping[Partition, int], is_one_to_a_year: bool = False) -> list[list[Partition]]:
    """The partitions in batches, small ones together, to share the cost of planning."""
    batches: list[list[Partition]] = []
    for partition, size in sizes.items():
        fits = batches and size + sum(sizes[other] for other in batches[-1]) <= _BATCH_ROWS
        if fits and not (is_one_to_a_year and batches[-1][-1].year == partition.year):
            batches[-1].append(partition)
        else:
            batches.append([partition])
    return batches
